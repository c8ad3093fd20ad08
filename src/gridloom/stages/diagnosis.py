"""Why caps and shares that must hold in every year cannot."""

from dataclasses import replace

from gridloom.inputs.dataset.case import Case
from gridloom.models.base import Model
from gridloom.models.common.wording import listed
from gridloom.solving.run import Run
from gridloom.solving.solution import Status

MOST_EXPLAINED = 3


def diagnose_years(model: Model, case: Case, status: Status, run: Run) -> list[str]:
    """Empty without caps_every_year. A model's own diagnosis knows one year, or the mean year."""
    if not case.caps_every_year:
        return []
    mean = replace(case, parameters=case.parameters | {"caps_every_year": False})
    if status == "unbounded" or case.design is not None:
        return model.diagnose(mean, status, run)

    def impossible(part: Case) -> bool:
        return model.solve(part, run.part(), None).status == "infeasible"

    years = {str(year): case.in_years(at, at + 1) for at, year in enumerate(case.time.years)}
    if not case.time.carry and (bad := [name for name, year in years.items() if impossible(year)]):
        reasons = [
            " ".join([f"In {name}:", *model.diagnose(years[name], status, run)])
            for name in bad[:MOST_EXPLAINED]
        ]
        return [f"With caps_every_year, no design serves {listed(bad, 12)}.", *reasons]
    if impossible(mean):
        return ["Not even the mean year can be served.", *model.diagnose(mean, status, run)]
    return [
        "No design was found that keeps the caps and shares in every year. "
        "Ease them, or set caps_every_year to false, so that they hold for the mean year."
    ]
