"""How `microgrid` is solved: by a search of its own on HiGHS, or whole by a global solver."""

from dataclasses import replace

from gridloom.inputs.dataset.case import Case
from gridloom.models.microgrid.search.driver import search
from gridloom.models.microgrid.site import site_of
from gridloom.solving.run import Run
from gridloom.solving.solution import Solution


def solve(case: Case, run: Run) -> Solution:
    site = site_of(case)
    if run.method == "auto" and run.name == "highs":
        return replace(search(site, run), method="design_search")
    # Imported here, since the search has no use for Pyomo.
    from gridloom.models.microgrid.direct import solve_directly

    return solve_directly(case, site, run)
