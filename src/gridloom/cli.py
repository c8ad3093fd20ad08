"""The command `gridloom`. Only what a command needs is imported, so that `--help` answers at once."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from gridloom.bundle import DEFAULT_STUDY, STUDIES, __version__
from gridloom.errors import GridloomError
from gridloom.models import MODELS


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        if words[:1] == ["run"] and not {"-h", "--help"} & set(words):
            from gridloom.commands.run import run

            return run(words[1:])  # argparse would take the value of a Snakemake option for the study
        _dispatch(_parser().parse_args(words))
    except GridloomError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _dispatch(arguments: argparse.Namespace) -> None:
    if arguments.command == "init":
        from gridloom.commands.init import init

        init(arguments.folder, arguments.model, arguments.example)
    elif arguments.command == "check":
        from gridloom.commands.check import check

        check(arguments.study)
    else:
        from gridloom.commands.convert import convert

        convert(arguments.source, arguments.folder)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gridloom", description="Validate, solve, audit and report energy-system studies."
    )
    parser.add_argument("--version", action="version", version=f"gridloom {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, epilog: str = "") -> argparse.ArgumentParser:
        formatter = argparse.RawDescriptionHelpFormatter
        return commands.add_parser(
            name, help=purpose, description=purpose, epilog=epilog, formatter_class=formatter
        )

    models = "\n".join(f"  {model.name:13}{model.question}" for model in MODELS.values())
    init = command("init", "make a study folder with example data", f"models:\n{models}")
    init.add_argument("folder", metavar="DIR", type=Path)
    start = init.add_mutually_exclusive_group()
    examples = sorted(file.stem for file in STUDIES.glob("*.yaml"))
    start.add_argument("--example", metavar="NAME", choices=examples, help=f"one of {', '.join(examples)}")
    start.add_argument(
        "--model", metavar="NAME", choices=MODELS, default="expansion", help="default: expansion"
    )

    run = command("run", "solve a study and write its reports", "Further arguments go to Snakemake.")
    check = command("check", "validate a study and its data, and solve nothing")
    for own in (run, check):
        own.add_argument(
            "study", metavar="STUDY.yaml", nargs="?", default=DEFAULT_STUDY, help=f"default: {DEFAULT_STUDY}"
        )
    run.add_argument("--cores", metavar="N", help="default: all")
    run.add_argument("--verbose", action="store_true", help="show Snakemake's own output")

    convert = command("convert", "write SDOM, EnWaJo or pglib-uc input as Gridloom's tables")
    convert.add_argument("source", metavar="SOURCE", type=Path)
    convert.add_argument("folder", metavar="DIR", type=Path, help="a new or empty folder")
    return parser
