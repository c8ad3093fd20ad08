"""Keep the relaxation from running a fraction of a large unit where a whole one would have to run.

In each step, either at most `count` units of one technology run, or more do. A column `low` is 1 in the
first case, and each source has a part that stands for low·(its output). Those parts must carry low·(the
load), each within low·(the most that the box's largest design gives). Every true schedule of a design in
the box fits, whatever `count` is. A fraction of a unit then saves fuel only where the rest could stand in.
"""

from dataclasses import dataclass, replace

import numpy as np

from gridloom.models.microgrid.schedule import SiteSchedule
from gridloom.models.microgrid.search.box import DesignBox
from gridloom.models.microgrid.search.electric import Electric
from gridloom.models.microgrid.site import BATTERY, POWER, Site

LARGE = 0.1  # of the mean load


@dataclass(frozen=True)
class LargeUnits:
    technology: int
    count: np.ndarray  # by step, over all locations

    @classmethod
    def of(cls, site: Site, schedule: SiteSchedule) -> "LargeUnits | None":
        """The largest units that the schedule buys, and how many the load left to them would fill."""
        bought = schedule.design[:, :BATTERY].any(axis=0)
        sizes = np.array([unit.unit_kw * unit.burns for unit in site.technologies]) * bought
        load = site.electric.sum(axis=0)
        if not sizes.max(initial=0) > LARGE * load.mean() > 0:
            return None
        j = int(sizes.argmax())
        left = load - np.delete(schedule.output, j, axis=1).sum(axis=(0, 1))
        return cls(j, np.maximum(left // sizes[j], 0))

    def during(self, span: slice) -> "LargeUnits":
        return replace(self, count=self.count[span])

    def add_to(self, electric: Electric, box: DesignBox) -> None:
        """`electric` has each corner twice. The second is for the steps that are low."""
        matrix, site, bought = electric.matrix, electric.site, box.upper.sum(axis=0)
        count = np.minimum(self.count, max(bought[self.technology] - 1, 0))
        low, carried = matrix.columns(len(count), upper=1), matrix.rows(len(count))
        matrix.add(carried, low, site.electric.sum(axis=0))
        matrix.add(carried, electric.buy, -1)

        def limit(parts: np.ndarray, most: np.ndarray) -> None:
            # A row without a limit stays, so that all boxes can share a basis.
            rows = matrix.rows(len(count), upper=np.where(np.isinf(most), np.inf, 0))
            matrix.add(rows[:, None], parts)
            matrix.add(rows, low, -np.where(np.isinf(most), 0, most))

        def part_of(flows: np.ndarray, factor: float, most: np.ndarray) -> np.ndarray:
            part, rows = matrix.columns(len(count)), matrix.rows(len(count))
            matrix.add(rows, part)
            matrix.add(rows, flows, -factor)
            matrix.add(carried, part, -1)
            limit(part[:, None], most)
            return part

        for j, burner in electric.burners.items():
            above, below = np.split(burner.spread, 2, axis=-1)
            matrix.add(carried[:, None], below, -np.split(burner.output, 2)[1])
            limit(below, count if j == self.technology else bought[j])
            if j == self.technology:
                more = matrix.rows(len(count), count + 1, np.inf)
                matrix.add(more[:, None], above)
                matrix.add(more, low, count + 1)
        for j, output in electric.renewables.items():
            most = bought[j] * site.technologies[j].unit_kw + site.existing[:, j].sum()
            part_of(output, 1, np.where(site.profile[j] > 0, most, 0) * site.profile[j])
        # What batteries give, net of what they take, was in them before the step, and is missing after it.
        given = part_of(electric.discharge, site.efficiency, _battery_kw(site, box.upper).sum())
        before, after = matrix.rows((2, len(count)))
        matrix.add([before, after], given, site.step_hours / site.efficiency)
        matrix.add(before, electric.level[:, :-1], -1)
        matrix.add(after, electric.level[:, 1:])
        matrix.add(after, electric.design[:, [BATTERY]], -site.usable)

    def looseness(self, site: Site, box: DesignBox, design: np.ndarray) -> np.ndarray:
        """For each upper side of the box, the share of the load that it lends to this design's low steps."""
        kw, more = np.zeros(design.shape), np.where(np.isinf(box.upper), 0, box.upper - design)
        kw[:, :BATTERY] = more[:, :BATTERY] * site.unit_output.mean(axis=1)
        kw[:, :BATTERY] *= design[:, :BATTERY].any(axis=0)  # what is bought nowhere has no part to lend
        kw[:, self.technology] = 0
        lent = _battery_kw(site, design + more) - _battery_kw(site, design)
        kw[:, BATTERY] = np.minimum(lent, more[:, BATTERY] / site.step_hours)
        kw[:, POWER] = np.minimum(lent, more[:, POWER])
        load = site.electric.sum(axis=0).mean()
        return kw / (kw + load) * design[:, self.technology].any()


def _battery_kw(site: Site, design: np.ndarray) -> np.ndarray:
    """The most that each battery gives in a step, net of what it takes."""
    held = np.where(site.usable > 0, design[:, BATTERY], 0) * site.usable
    return np.minimum(site.efficiency * held / site.step_hours, site.battery_kw(design))
