"""From a design to a schedule with whole running units."""

from dataclasses import fields, replace

import numpy as np

from gridloom.errors import SolverError
from gridloom.models.microgrid.equipment import Technology
from gridloom.models.microgrid.schedule import Power, SiteSchedule, complete, from_the_grid
from gridloom.models.microgrid.search.box import DesignBox
from gridloom.models.microgrid.search.couplings import Couplings, Trial
from gridloom.models.microgrid.search.dive import NEARLY, dive
from gridloom.models.microgrid.search.electric import Electric
from gridloom.models.microgrid.search.matrix import Matrix, solve_quietly
from gridloom.models.microgrid.search.periods import Period, Periods, Stopped
from gridloom.models.microgrid.site import Site
from gridloom.solving.methods.whole import solve_whole
from gridloom.solving.run import Run

CHOOSING_NODES = 20


def operate(periods: Periods, trial: Trial, run: Run, choose: bool = False) -> SiteSchedule | None:
    """Run the periods in turn, each from the battery level that the last one left.

    Running units are rounded, or with `choose`, left to a short branch-and-bound search.
    """
    design, powers, first = trial.design, [], None
    for done, period in enumerate(periods.parts):
        electric = period.electric
        period.take(trial)
        if first is not None:
            period.hold(electric.level[:, 0], np.maximum(powers[-1].stored[:, -1], 0))
            if period is periods.parts[-1]:
                period.hold(electric.level[:, -1], first)
        if periods.large and not choose:
            dive(period, electric.burners[periods.large.technology].idle)
        x = _with_whole_units(period, design, run.part(run.remaining / (len(periods.parts) - done)), choose)
        if x is None:
            if not run.remaining:
                raise Stopped
            return None
        powers.append(electric.read(x))
        first = np.maximum(x[electric.level[:, 0]], 0) if first is None else first
    joined = (np.concatenate([getattr(part, f.name) for part in powers], axis=-1) for f in fields(Power))
    return complete(periods.site, design, Power(*joined))


def stand_by(site: Site, design: np.ndarray, loads: dict[int, np.ndarray], run: Run) -> SiteSchedule | None:
    """A schedule within moments: plain rules while the grid is up, and a solver only for the outages."""
    power = _following_the_load(site, design)
    steps = site.around_outages(site.battery_kw(design))
    if len(steps):
        couplings = Couplings(site.during(steps))
        trial = Trial(design, couplings.of(from_the_grid(couplings.site)))
        part = operate(Periods(couplings, DesignBox(design, design), loads, run), trial, run)
        if part is None:
            return None
        for field in fields(Power):
            getattr(power, field.name)[..., steps] = getattr(part, field.name)
        latest = np.searchsorted(steps, np.arange(len(site.grid)), side="right") - 1
        power.stored[:] = part.stored[:, latest]
    return complete(site, design, power)


def as_today(site: Site) -> SiteSchedule:
    """The baseline: nothing is bought, no outage is covered, and what exists runs at the least cost."""
    design, power = site.empty_design(), from_the_grid(site)
    if site.existing.any():
        matrix, everywhere = Matrix(), np.ones_like(site.rated)
        columns = matrix.columns(design.shape, design, design)
        # A power of zero keeps the battery that is not there from wasting any.
        electric = Electric(
            matrix, replace(site, electric=site.electric * site.grid, rated=everywhere), columns, {}
        )
        electric.make_cyclic()
        electric.pay_whole_bill()
        x = solve_quietly(matrix.program(columns), Run(gap=0)).x
        if x is None:
            raise SolverError("HiGHS could not find how the existing equipment is best run today.")
        power = electric.read(x)
    return complete(site, design, power)


def _following_the_load(site: Site, design: np.ndarray) -> Power:
    """Each technology in turn serves what is left, wherever that is cheaper than buying. Batteries rest."""
    power, units, most = from_the_grid(site), site.technologies, site.most_output(design)
    for j in sorted(range(len(units)), key=lambda j: (units[j].burns, not units[j].recovers)):
        unit = units[j]
        for at, bought in enumerate(design[:, j]):
            output = np.minimum(power.buy, most[at, j])
            running = np.ceil(output / unit.unit_kw - NEARLY) * unit.burns
            if unit.efficiency_drop > 0:
                running = np.minimum(bought, output // max(unit.min_load * unit.unit_kw, NEARLY))
            cost = unit.om_per_kwh * output + site.gas * unit.fuel(output, running)
            possible = (output >= unit.min_load * unit.unit_kw * running) & (output <= unit.unit_kw * running)
            runs = (cost < site.tariff.purchase * output) & (possible | (not unit.burns))
            power.running[at, j], power.output[at, j] = running * runs, output * runs
            power.buy[:] -= power.output[at, j]
    return power


def _with_whole_units(period: Period, design: np.ndarray, run: Run, choose: bool) -> np.ndarray | None:
    x, electric = period.solve().x, period.electric
    if x is None or not electric.burners:
        return x
    power = electric.read(x)
    free = replace(period.program, lower=period.program.lower.copy(), upper=period.program.upper.copy())
    for j, burner in electric.burners.items():
        running = _rounded(electric.site.technologies[j], power.running[:, j], power.output[:, j])
        period.hold(burner.idle, design[:, [j]] - np.minimum(running, design[:, [j]]))
    rounded = period.solve().x
    if rounded is not None and not choose:
        return rounded
    whole = np.zeros(len(x), dtype=bool)
    for burner in electric.burners.values():
        whole[burner.idle] = True
    if rounded is not None:
        free.lower[whole], free.upper[whole] = np.floor(x[whole] + NEARLY), np.ceil(x[whole] - NEARLY)
    chosen = solve_whole(replace(free, integer=whole), run.part(gap=run.gap / 4), rounded, CHOOSING_NODES).x
    return rounded if chosen is None else chosen


def _rounded(unit: Technology, running: np.ndarray, output: np.ndarray) -> np.ndarray:
    """Round up, unless fewer units can give the same output and more cannot, or would burn more."""
    fewer, more = np.floor(running + NEARLY), np.ceil(running - NEARLY)
    units = output / unit.unit_kw
    suffices, crowded = units <= fewer + NEARLY, units < unit.min_load * more - NEARLY
    return np.where(suffices & (crowded | (unit.fuel(output, fewer) < unit.fuel(output, more))), fewer, more)
