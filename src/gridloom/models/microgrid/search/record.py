"""The best schedule so far, and how low a bound would do."""

import math
from dataclasses import dataclass

from gridloom.models.microgrid.schedule import SiteSchedule
from gridloom.models.microgrid.site import Site
from gridloom.solving.run import Run


@dataclass
class Record:
    site: Site
    run: Run
    schedule: SiteSchedule | None = None
    cost: float = math.inf
    bound: float = -math.inf

    def offer(self, schedule: SiteSchedule | None, least: float = -math.inf) -> None:
        """`least` is a bound on the schedule's own design."""
        if schedule is not None:
            schedule.checked(self.site, max(self.bound, least))
            if (cost := schedule.cost(self.site)) < self.cost:
                self.schedule, self.cost = schedule, cost
        self.run.progress(self.cost, self.bound)

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        self.run.progress(self.cost, self.bound)

    def below_cost(self, share_of_gap: float) -> float:
        return self.cost - share_of_gap * self.run.gap * abs(self.cost) if self.schedule else math.inf

    @property
    def closed(self) -> bool:
        return self.run.closed(self.cost, self.bound)

    @property
    def settled(self) -> bool:
        """Closed, or proven impossible."""
        return self.closed or self.bound == math.inf
