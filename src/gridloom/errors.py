"""The errors that users see as messages, without a traceback."""

from collections.abc import Iterable


class GridloomError(Exception):
    """A failure whose message tells the user all that there is to know."""


class InputError(GridloomError):
    """Bad data or a bad study file. `problems` has one sentence per fault."""

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems = [problems] if isinstance(problems, str) else list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(self.problems)


class SolverError(GridloomError):
    """The solver is missing, or refused the model or an option."""


class AuditError(GridloomError):
    """A solution failed its independent check, so its numbers must not be used."""


class Interrupted(Exception):
    """Ctrl-C ended a job's solve. Its argument is the attempt, which has the best solution so far."""
