"""config/study.schema.json accepts what Gridloom accepts, and refuses what an editor should mark."""

import json
import re
import runpy
from pathlib import Path

import pytest
from jsonschema import Draft7Validator
from support import REPOSITORY

from gridloom.bundle import STUDIES
from gridloom.cli import main
from gridloom.errors import InputError
from gridloom.study.document import read_document
from gridloom.study.loading import load_study

TEXT = (REPOSITORY / "config/study.schema.json").read_text("utf-8")
SCHEMA = Draft7Validator(json.loads(TEXT))


def studies():
    """A page's block that starts indented goes on from the study before it, or from the page's example."""
    for file in (REPOSITORY / "config/config.yaml", *sorted(STUDIES.glob("*.yaml"))):
        yield pytest.param(file.read_text("utf-8"), id=file.name)
    pages = [REPOSITORY / "README.md", REPOSITORY / "config/README.md", *REPOSITORY.glob("docs/**/*.md")]
    for page in sorted(pages):
        text, study = page.read_text("utf-8"), ""
        if example := re.search(r"^gridloom init \S+ --example (\w+)", text, re.M):
            study = (STUDIES / f"{example[1]}.yaml").read_text("utf-8")
        for block in re.findall(r"^```yaml\n(.*?)^```", text, re.M | re.S):
            study = study + block if block.startswith(" ") else block
            rest = "" if "scenarios:" in study else scenario("")
            yield pytest.param(study + rest, id=str(page.relative_to(REPOSITORY)))


def scenario(keys):
    return f"scenarios:\n  a: {{model: expansion, inputs: data, {keys}}}\n"


@pytest.fixture
def verdicts(tmp_path, monkeypatch):
    """What the schema finds wrong with a study, and what Gridloom does."""
    monkeypatch.chdir(tmp_path)

    def verdicts(text):
        Path("study.yaml").write_text(text, "utf-8")
        marked = [error.message for error in SCHEMA.iter_errors(read_document(Path("study.yaml"), []))]
        try:
            load_study(["study.yaml"])
        except InputError as error:
            return marked, error.problems
        return marked, []

    return verdicts


def test_committed_schema_is_current_and_valid():
    made = runpy.run_path(str(REPOSITORY / "docs/make_schema.py"))["text"]()
    assert made == TEXT, "Run `python docs/make_schema.py`."
    Draft7Validator.check_schema(SCHEMA.schema)


@pytest.mark.parametrize(
    "study",
    [
        *studies(),
        scenario("horizon: {years: [2010, 2012-2014]}, solver: {gap: 1e-4, options: {presolve: off}}"),
        scenario("horizon: null, set: {a.b.c: null, a.b.d: text, a.b.e: true}, extra: rules.py:add"),
        scenario("sweep: {years: 2012}, ranges: {slack: 0.1, of: [wind]}") + "  été_1.5+: {extends: a}",
    ],
)
def test_shipped_and_documented_studies_are_accepted(verdicts, study):
    assert verdicts(study) == ([], [])


def test_a_name_may_be_a_number():
    assert SCHEMA.is_valid({"title": 2030, "scenarios": {"a": {"extends": 2030, "inputs": 2031}}})


@pytest.mark.parametrize(
    "study",
    [
        *(
            scenario(keys)
            for keys in (
                "horizont: {}",
                "horizon: {hour: 1}",
                "horizon: {hours: 0}",
                "horizon: {start: -1}",
                "horizon: {years: last}",
                "horizon: {years: []}",
                "solver: {gapp: 0}",
                "solver: {gap: 1}",
                "solver: {threads: 1.5}",
                "solver: {threads: 2000}",
                "solver: {method: fast}",
                "solver: {options: {a: [1]}}",
                "ranges: {slak: 1}",
                "sweep: {sett: {}}",
                "sweep: {set: {a.b: 1}}",
                "sweep: {scale: {a.b: []}}",
                "set: {a.b: [1, 2]}",
                "scale: {a.b: twice}",
                "extra: rules.py",
                "currency: EUR",
            )
        ),
        scenario("") + "result_dir: out",
        scenario("").replace("expansion", "expanse"),
        scenario("").replace("a:", "my case:"),
        scenario("").replace("a:", "_a:"),
        "scenarios: {a: {model: storage}}",
        "scenarios: {}",
        "title: No scenarios",
    ],
)
def test_wrong_keys_and_values_are_refused_by_both(verdicts, study):
    marked, problems = verdicts(study)
    assert marked and problems


@pytest.mark.parametrize("start", [[], ["--example", "years"]])
def test_init_points_the_study_at_the_schema_beside_it(tmp_path, start):
    assert main(["init", str(tmp_path), *start]) == 0
    first = (tmp_path / "config/config.yaml").read_text("utf-8").splitlines()[0]
    name = first.removeprefix("# yaml-language-server: $schema=")
    assert (tmp_path / "config" / name).read_text("utf-8") == TEXT
