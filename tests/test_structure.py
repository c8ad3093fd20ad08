"""Rules of the package's layout. Those about imports are in pyproject.toml, for import-linter."""

import re
import subprocess
import sys
from collections import defaultdict

import pytest
from support import EXAMPLES

from gridloom.models import MODELS
from gridloom.pipeline.fingerprints import PACKAGE, code_files

STAGES = ("data", "solve", "postprocess", "report")


def test_no_class_name_is_defined_twice():
    places = defaultdict(list)
    for file in PACKAGE.rglob("*.py"):
        for name in re.findall(r"^ *class (\w+)[(:]", file.read_text("utf-8"), re.MULTILINE):
            places[name.lstrip("_")].append(file.relative_to(PACKAGE).as_posix())
    assert places["Case"] == ["inputs/dataset/case.py"]
    assert {name: files for name, files in places.items() if len(files) > 1} == {}


def first_stage(file, model):
    """The first that an edit to the file makes run again."""
    return next((stage for stage in STAGES if file in code_files(stage, model)), None)


@pytest.mark.parametrize("model", MODELS)
def test_an_edit_reruns_from_the_stage_that_uses_the_file(model):
    expected = {
        f"models/{model}/schema.py": "data",
        "inputs/dataset/overrides.py": "data",
        f"models/{model}/formulation.py": "solve",
        f"models/{model}/diagnosis.py": "solve",
        "solving/backends/highs.py": "solve",
        f"models/{model}/results.py": "postprocess",
        f"models/{model}/{'audit/schedule' if model == 'microgrid' else 'audit'}.py": "postprocess",
        "models/auditing/audit.py": "postprocess",
        f"models/{model}/figures.py": "report",
        "models/components/stores.py": "solve",
        "stages/extra.py": "solve",
        "reports/standard.py": "report",
        "reports/templates/report.html": "report",
    }
    assert {name: first_stage(PACKAGE / name, model) for name in expected} == expected


@pytest.mark.parametrize("model", MODELS)
def test_each_file_of_a_model_belongs_to_a_stage_of_that_model_alone(model):
    files = [file for file in (PACKAGE / "models" / model).rglob("*.py") if file.name != "__init__.py"]
    for other in MODELS:
        used = set().union(*(code_files(stage, other) for stage in STAGES))
        assert {file in used for file in files} == {other == model}, other


def test_a_solve_imports_no_library_that_it_does_not_use():
    keys = {"model": "expansion", "inputs": str(EXAMPLES / "expansion"), "horizon": {"hours": 24}}
    code = f"import sys, gridloom; gridloom.solve(**{keys}); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "highspy" in loaded
    assert not loaded & {"jinja2", "plotly", "pyomo.environ", "scipy.stats", "snakemake", "yaml"}
