"""The stages of the search, in order."""

import math
from contextlib import suppress

from gridloom.models.microgrid.search.periods import Stopped
from gridloom.models.microgrid.search.record import Record
from gridloom.models.microgrid.search.tree import Tree
from gridloom.models.microgrid.site import Site
from gridloom.solving.run import Run
from gridloom.solving.solution import Solution


def search(site: Site, run: Run) -> Solution:
    record = Record(site, run)
    tree = Tree(record)
    with suppress(Stopped):
        tree.begin()
        tree.search()
        tree.choose_units()
    if record.schedule is None:
        return Solution("infeasible" if record.bound == math.inf else "no_solution")
    return record.schedule.solution(site, record.bound, run)
