"""`gridloom run`: Snakemake, on the installed workflow."""

import os
import sys
from typing import NoReturn

from gridloom.bundle import DEFAULT_STUDY, SNAKEFILE
from gridloom.study.loading import load_study

TAKE_A_YAML_FILE = ("--configfile", "--configfiles", "--profile", "--workflow-profile")
DECIDE_CORES = ("--cores", "-c", "--jobs", "-j", "--profile")


def run(words: list[str]) -> NoReturn:
    """Snakemake takes this process's place, so that signals and the exit status are its own."""
    study, further = split_arguments(words)
    if study:
        # Snakemake reads the file first, with no limits and with poorer messages.
        load_study([study])
    sys.stdout.flush()
    os.execv(sys.executable, [sys.executable, "-P", "-m", "snakemake", *snakemake_arguments(study, further)])


def split_arguments(words: list[str]) -> tuple[str | None, list[str]]:
    """The study, and what goes to Snakemake. There is no study if Snakemake's own option names one."""
    for at, word in enumerate(words):
        looks_like_one = word.lower().endswith((".yaml", ".yml")) and words[at - 1] not in TAKE_A_YAML_FILE
        if not word.startswith("-") and (at == 0 or looks_like_one):
            return word, words[:at] + words[at + 1 :]
    return None if any(word.startswith("--configfile") for word in words) else DEFAULT_STUDY, words


def snakemake_arguments(study: str | None, further: list[str]) -> list[str]:
    cores = [] if any(word.startswith(DECIDE_CORES) for word in further) else ["--cores", "all"]
    # --configfile takes any number of files, so an option must follow it.
    return [*(["--configfile", study] if study else []), *cores, "--snakefile", SNAKEFILE, *further]
