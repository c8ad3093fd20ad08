"""The stages of the search, in order. Each runs only if the gap is still open."""

import math
from contextlib import suppress
from dataclasses import replace

from gridloom.models.microgrid.search.couplings import Couplings
from gridloom.models.microgrid.search.periods import Stopped
from gridloom.models.microgrid.search.rays import paying_ray
from gridloom.models.microgrid.search.record import Record
from gridloom.models.microgrid.search.refine import MOST_CELLS, refine
from gridloom.models.microgrid.search.sample import sample_of
from gridloom.models.microgrid.search.tree import FEW_CELLS, Tree
from gridloom.models.microgrid.site import Site
from gridloom.reports.numbers import gap_percent
from gridloom.solving.run import Run, log, relative_gap
from gridloom.solving.solution import Solution

# Where nothing burns, a small gap takes little longer, and the saving may be only a few per cent of the cost.
EXACT_SITE_GAP = 1e-4
SAMPLE_GAP = 0.01
SAMPLE_SHARE = 0.5  # of the time that is left


def search(site: Site, run: Run) -> Solution:
    record = Record(site, run if site.burns else replace(run, gap=min(run.gap, EXACT_SITE_GAP)))
    tree = Tree(record)
    with suppress(Stopped):
        tree.begin()
        if record.bound == -math.inf and record.schedule and paying_ray(site, run.part()):
            return Solution("unbounded")
        if not record.settled:
            _start_from_a_sample(tree)
            tree.search()
    for stage in (_try_other_counts, Tree.choose_units, _spend_the_rest):
        if not record.settled:
            with suppress(Stopped):
                stage(tree)

    if record.schedule is None:
        return Solution("infeasible" if record.bound == math.inf else "no_solution")
    solution = record.schedule.solution(site, record.bound, run)
    if solution.status == "feasible" and run.remaining > 0.1 * run.elapsed:
        solution.warnings.append(
            f"The search ended at a gap of {gap_percent(relative_gap(record.cost, record.bound))} %, since "
            "it could raise its bound no further. The design and its cost are exact; a cheaper one may exist."
        )
    return solution


def _try_other_counts(tree: Tree) -> None:
    if tree.site.electric.size > FEW_CELLS and tree.site.burns:
        tree.widen(tree.run.remaining / 2)


def _spend_the_rest(tree: Tree) -> None:
    if tree.site.electric.size > MOST_CELLS and tree.site.burns:
        return tree.widen(tree.run.remaining)
    log.info("The search over designs did not reach the gap; refining a model of the whole horizon.")
    refine(tree.record, *tree.remainder(), tree.loads)


def _start_from_a_sample(tree: Tree) -> None:
    sample = sample_of(tree.site)
    if sample is None:
        return
    # Its months are one period, in which choosing all their tiers would take long.
    smooth = replace(sample, tariff=sample.tariff.at_the_margin(sample.electric.sum(axis=0), sample.hours))
    record = Record(smooth, tree.run.part(SAMPLE_SHARE * tree.run.remaining, SAMPLE_GAP))
    rehearsal = Tree(record, tree.site)
    with suppress(Stopped):
        rehearsal.begin()
        if math.isfinite(record.bound) or not paying_ray(smooth, record.run):
            rehearsal.search()
    if rehearsal.trials and record.schedule:
        tree.start_from(record.schedule.design, Couplings(sample).of(record.schedule))
