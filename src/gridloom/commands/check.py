"""`gridloom check`: all the validation of a run, in one process, with nothing written."""

from collections import defaultdict

from gridloom.errors import InputError
from gridloom.stages.hashes import solver_of
from gridloom.study.loading import load_study


def check(file: str) -> None:
    study = load_study([file])
    # Imported only now, so that a fault in the study file is named at once.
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
            _, warnings = validate(study, names, read_inputs(study, names[0]))
        except InputError as error:
            problems += error.problems
        else:
            if warnings:
                print("Warnings.", "\n".join(warnings))
    for solver, name in by_solver.items():
        if missing := missing_solver(solver):
            problems.append(f"{study.place(name, 'solver', 'name')}: {missing}")
    if problems:
        raise InputError(problems)
    print(f"{file} is valid. Scenarios: {len(study.members)}. Data sets: {len(by_source)}.")
