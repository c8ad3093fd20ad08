"""How large a case is, for what its jobs ask of a cluster. Planning imports this, so it stays light."""

from typing import NamedTuple


class Workload(NamedTuple):
    """In steps times assets: all that is solved, and the most that is solved at once."""

    whole: int = 0
    at_once: int = 0
    replayed: bool = False
