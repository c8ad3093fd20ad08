"""The scenario key `extra`: finding a user's function, and telling if its rows make a case impossible."""

import runpy

from gridloom.errors import InputError, SolverError
from gridloom.inputs.dataset.case import Case
from gridloom.inputs.values.names import suggest
from gridloom.models import MODELS
from gridloom.models.base import Model
from gridloom.models.common.wording import amount, listed
from gridloom.models.extra.addition import Addition
from gridloom.models.extra.surface import Extra, addition_of, user_error
from gridloom.solving.infeasibility import least_violation
from gridloom.solving.run import Run
from gridloom.solving.solution import Status
from gridloom.study.folders import extra_file
from gridloom.study.scenario import Scenario


def addition_for(case: Case, scenario: Scenario, function: Extra | None = None) -> Addition | None:
    """Runs the user's code: `function`, or else the one that the scenario names."""
    if scenario.extra is None:
        return None
    return addition_of(function or _loaded(scenario.extra), MODELS[scenario.model].load().build(case))


def _loaded(extra: str) -> Extra:
    file, name = str(extra_file(extra)), extra.rpartition(":")[2]
    if not extra_file(extra).is_file():
        raise InputError(f"extra: there is no file {file}.")
    try:
        functions = {key: value for key, value in runpy.run_path(file).items() if callable(value)}
    except (Exception, SystemExit) as error:
        raise user_error(error, file) from error
    if name not in functions:
        raise InputError(f"extra: {file} has no function `{name}`. {suggest(name, list(functions))}")
    return functions[name]


def diagnose_addition(model: Model, case: Case, addition: Addition, status: Status, run: Run) -> list[str]:
    """Empty if the case is no better without the addition."""
    if not model.solve(case, run.part(), None).found:
        return []
    if status == "unbounded":
        names = listed(addition.costs)
        return [
            f"Only with the costs that `extra` adds ({names}) can the cost fall without limit. Bound them."
        ]
    system, rows = model.build(case), addition.rows()
    addition.join(system)
    try:
        broken = least_violation(system.program(run), list(rows), run) if rows else None
    except SolverError:  # the model is not linear
        broken = None
    missed = {
        name: (broken.short[key] + broken.over[key]).max(initial=0) for key, name in rows.items() if broken
    }
    return [
        f"The case has a solution, but none that also meets what `extra` adds ({listed(rows.values())}).",
        *(f"At best, {name} is missed by up to {amount(most)}." for name, most in missed.items() if most > 0),
    ]
