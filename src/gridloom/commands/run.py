"""`gridloom run`: Snakemake, on the installed workflow."""

from gridloom.bundle import DEFAULT_STUDY, SNAKEFILE
from gridloom.pipeline.narrator import narrator
from gridloom.pipeline.terminal import Diversion
from gridloom.study.loading import load_study

TAKE_A_YAML_FILE = ("--configfile", "--configfiles", "--profile", "--workflow-profile")
VERBOSE = "--verbose"
DECIDE_CORES = ("--cores", "-c", "--jobs", "-j", "--profile")


def run(words: list[str]) -> int:
    """Snakemake runs in this process, so that signals and the exit status are its own."""
    study, further = split_arguments([word for word in words if word != VERBOSE])
    if study:
        # Snakemake reads the file first, with no limits and with poorer messages.
        load_study([study])
    from snakemake.cli import main

    narrator.diversion = None if VERBOSE in words else Diversion()
    explained = False
    try:
        main(snakemake_arguments(study, further))
    except SystemExit as end:
        explained = isinstance(end.code, str)  # one of our own refusals
        raise
    finally:
        narrator.conclude(explained)
    return 0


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
