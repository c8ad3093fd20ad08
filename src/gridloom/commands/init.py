"""`gridloom init`: a study folder, made from one model's part of the example study, or a task's example."""

import re
import shlex
from pathlib import Path

import yaml

from gridloom.bundle import DEFAULT_STUDY, ROOT, STUDIES
from gridloom.errors import InputError

EXAMPLES = "resources/examples"
COPIED = (
    "config/README.md",
    "config/study.schema.json",
    "profiles/default/config.yaml",
    "workflow/profiles/slurm/config.yaml",
)
SNAKEFILE = """\
# Runs the workflow of the installed Gridloom on config/config.yaml. Rules of your own can follow.
import gridloom


include: gridloom.SNAKEFILE


rule study:
    input:
        rules.all.input,
    default_target: True
    localrule: True
"""
HEAD = """\
# yaml-language-server: $schema=study.schema.json
# `gridloom run` solves this study and writes results/index.html.
# config/README.md explains every key, and data/README.md the example data.

"""


def init(folder: Path, model: str, example: str | None = None) -> None:
    study = (STUDIES / f"{example}.yaml").read_text("utf-8") if example else _study(model)
    sources = [ROOT / EXAMPLES / name for name in re.findall(rf"{EXAMPLES}/([\w-]+)", study)]
    data = (file for source in sources for file in source.rglob("*") if file.is_file())
    files = {
        "Snakefile": SNAKEFILE.encode(),
        DEFAULT_STUDY: (HEAD + study.replace(f"{EXAMPLES}/", "data/")).encode(),
        "data/README.md": (ROOT / EXAMPLES / "README.md").read_bytes(),
        **{name: (ROOT / name).read_bytes() for name in COPIED},
        **{f"data/{file.relative_to(ROOT / EXAMPLES).as_posix()}": file.read_bytes() for file in data},
    }
    try:
        if taken := [str(folder / name) for name in files if (folder / name).exists()]:
            raise InputError(f"{taken[0]} exists already, and nothing is overwritten. Name a new folder.")
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with (folder / name).open("xb") as file:
                file.write(content)
    except OSError as error:
        raise InputError(f"{error.filename or folder}: it cannot be written: {error.strerror}.") from None
    print(f"Made a study with the {f'example {example}' if example else f'model {model}'}. To solve it:\n")
    print(f"  cd {shlex.quote(str(folder))}\n  gridloom run")


def _study(model: str) -> str:
    """Cut from the text, so that the comments stay. Blank lines part the example's scenarios."""
    body = (ROOT / DEFAULT_STUDY).read_text("utf-8").partition("\nscenarios:\n")[2]
    kept: list[str] = []
    names: set[str] = set()
    for paragraph in re.split(r"\n\n+", body.rstrip()):
        for name, entry in (yaml.safe_load(paragraph) or {}).items():
            if entry.get("model") == model or entry.get("extends") in names:
                names.add(name)
                kept.append(paragraph)
    return "scenarios:\n" + "\n\n".join(dict.fromkeys(kept)) + "\n"
