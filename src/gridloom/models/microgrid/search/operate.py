"""From a design to a schedule with whole running units."""

from dataclasses import fields, replace

import numpy as np

from gridloom.models.microgrid.schedule import Power, SiteSchedule, complete, from_the_grid
from gridloom.models.microgrid.search.box import DesignBox
from gridloom.models.microgrid.search.periods import Period, Periods, Stopped
from gridloom.models.microgrid.site import Site, Technology
from gridloom.solving.methods.whole import solve_whole
from gridloom.solving.run import Run

NEARLY = 1e-6
CHOOSING_NODES = 20


def operate(periods: Periods, design: np.ndarray, run: Run, choose: bool = False) -> SiteSchedule | None:
    """Run the periods in turn, each from the battery level that the last one left. This spends `periods`.

    Running units are rounded, or with `choose`, left to a short branch-and-bound search.
    """
    powers, first = [], None
    for done, period in enumerate(periods.parts):
        electric = period.electric
        period.hold(period.design, design)
        if first is not None:
            period.hold(electric.level[:, 0], np.maximum(powers[-1].stored[:, -1], 0))
            if period is periods.parts[-1]:
                period.hold(electric.level[:, -1], first)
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
    steps = site.around_outages()
    if len(steps):
        islands = site.during(steps)
        part = operate(Periods(islands, DesignBox(design, design), loads, run), design, run)
        if part is None:
            return None
        for field in fields(Power):
            getattr(power, field.name)[..., steps] = getattr(part, field.name)
        latest = np.searchsorted(steps, np.arange(len(site.grid)), side="right") - 1
        power.stored[:] = part.stored[:, latest]
    return complete(site, design, power)


def _following_the_load(site: Site, design: np.ndarray) -> Power:
    """Each technology in turn serves what is left, wherever that is cheaper than buying. Batteries rest."""
    power, units = from_the_grid(site), site.technologies
    for j in sorted(range(len(units)), key=lambda j: (units[j].burns, not units[j].recovers)):
        unit = units[j]
        for at, bought in enumerate(design[:, j]):
            output = np.minimum(power.buy, unit.unit_kw * bought * site.profile[j])
            running = np.ceil(output / unit.unit_kw - NEARLY) * unit.burns
            if unit.efficiency_drop > 0:
                running = np.minimum(bought, output // max(unit.min_load * unit.unit_kw, NEARLY))
            cost = unit.om_per_kwh * output + site.gas * unit.fuel(output, running)
            possible = (output >= unit.min_load * unit.unit_kw * running) & (output <= unit.unit_kw * running)
            runs = (cost < site.purchase * output) & (possible | (not unit.burns))
            power.running[at, j], power.output[at, j] = running * runs, output * runs
            power.buy[:] -= power.output[at, j]
    return power


def _with_whole_units(period: Period, design: np.ndarray, run: Run, choose: bool) -> np.ndarray | None:
    x, electric = period.solve().x, period.electric
    if x is None:
        return None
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
