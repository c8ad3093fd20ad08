"""`gridloom check`: all the validation of a run, in one process, with nothing written."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from gridloom.errors import InputError
from gridloom.models import MODELS
from gridloom.stages.hashes import solver_of
from gridloom.study.loading import load_study


def check(file: str) -> None:
    study = load_study([file])
    # Imported only now, so that a fault in the study file is named at once.
    from gridloom.inputs.dataset.cases import make_case
    from gridloom.solving.backends.external import missing_solver
    from gridloom.stages.validate import read_inputs, validate

    by_source = defaultdict(list)
    by_solver: dict[str, str] = {}
    for name, member in study.members.items():
        by_source[member.scenario.model, member.scenario.inputs].append(name)
        by_solver.setdefault(solver_of(member.scenario), name)

    problems = []
    for names in by_source.values():
        try:
            dataset = read_inputs(study, names[0])
            _, warnings = validate(study, names, dataset)
        except InputError as error:
            problems += error.problems
        else:
            scenario = study.members[names[0]].scenario
            if rows := make_case(dataset, MODELS[scenario.model].schema, scenario).understood:
                print(
                    f"The series of {scenario.inputs}, as {names[0]} reads them:",
                    *_series_lines(rows),
                    sep="\n",
                )
            if warnings:
                print("Warnings.", "\n".join(warnings))
    for solver, name in by_solver.items():
        if missing := missing_solver(solver):
            problems.append(f"{study.place(name, 'solver', 'name')}: {missing}")
    if problems:
        raise InputError(problems)
    print(f"{file} is valid. Scenarios: {len(study.members)}. Data sets: {len(by_source)}.")


def _series_lines(rows: Sequence[Any]) -> Iterator[str]:
    """A table for each file, since its series share their times and one wide table fits no terminal."""
    by_file = defaultdict(list)
    for row in rows:
        by_file[row.file, row.step, row.zone, row.first, row.last].append(row)
    for (file, step, zone, first, last), own in by_file.items():
        yield f"  {file}: steps of {step}; time zone {zone or 'not stated'}; {first} to {last}"
        table = [["series", "column", "unit", "least", "mean", "most", "daily peak", "conversion"]]
        for row in own:
            numbers = (f"{number:z,.6g}" for number in (row.least, row.mean, row.most))
            table.append(
                [row.series, row.column, row.unit or "-", *numbers, row.peak or "-", row.conversion or "-"]
            )
        widths = [max(map(len, cells)) for cells in zip(*table, strict=True)]
        for cells in table:
            yield "    " + "  ".join(map(str.ljust, cells, widths)).rstrip()
