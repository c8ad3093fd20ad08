"""How `microgrid` is solved: by a search of its own on HiGHS, or whole by a global solver."""

from dataclasses import replace

from gridloom.inputs.dataset.case import Case
from gridloom.models.extra.addition import Addition
from gridloom.models.microgrid.direct import solve_directly
from gridloom.models.microgrid.search.driver import search
from gridloom.models.microgrid.search.shortage import as_far_as_served
from gridloom.models.microgrid.site import site_of
from gridloom.solving.run import Run
from gridloom.solving.solution import Solution


def solve(case: Case, run: Run, addition: Addition | None) -> Solution:
    site, searches = site_of(case), run.method == "auto" and run.name == "highs"
    if case.design is not None:
        served = as_far_as_served(site, run if searches else replace(run, name="highs", options={}))
        if served is None:
            return Solution("no_solution", method="design_search" if searches else "direct")
        site = served
    if searches and not addition:
        return replace(search(site, run), method="design_search")
    fallback = "The search over designs cannot take the rows that `extra` adds." if searches else None
    return replace(solve_directly(case, site, run, addition), fallback=fallback)
