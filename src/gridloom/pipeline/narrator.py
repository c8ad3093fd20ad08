"""What a run says, and when. Snakemake's hooks tell it what has happened."""

import logging
import sys
from functools import partial

from gridloom.pipeline.ending import closing_lines, failure_reasons
from gridloom.pipeline.plan import Plan
from gridloom.pipeline.progress import Progress, news_folder
from gridloom.pipeline.terminal import Diversion

LAST_LINES = 15


class Narrator(logging.Handler):
    """It listens to Snakemake's logger too, since no hook is called when there is nothing to do."""

    def __init__(self) -> None:
        super().__init__()
        self.plan: Plan | None = None
        self.diversion: Diversion | None = None  # of `gridloom run`
        self.progress: Progress | None = None
        self.succeeded: bool | None = None  # None: the run did not reach its end
        self.notes: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if str(record.msg).startswith("Nothing to be done"):
            self.succeeded = True
            self.notes.append("Nothing has changed, so nothing was solved again.")

    def begin(self, plan: Plan) -> None:
        if self.diversion:
            self.diversion.into(plan.paths.study_log("snakemake"))
            folder, cases = news_folder(plan.paths), len(plan.scenarios)
            self.progress = Progress(self.diversion.terminal, folder, cases, partial(_count_done, plan))
            self.progress.start()

    def conclude(self, explained: bool = False) -> None:
        """Says the last words, once. `explained`: the caller has a message for a run that broke off."""
        plan, diversion, progress = self.plan, self.diversion, self.progress
        self.plan = self.diversion = self.progress = None
        if progress:
            progress.stop()
        if diversion:
            diversion.end()
        lines, self.notes = self.notes, []
        if plan and self.succeeded is not None:
            lines += closing_lines(plan)
            explained = self.succeeded or bool(failure_reasons(plan))
        if diversion and not explained:
            own = diversion.text().splitlines()
            if diversion.log:
                own = [f"The run did not finish. The end of {diversion.log}:", *own[-LAST_LINES:]]
            lines += own
        if lines:
            print(*[""] * (not diversion), *lines, sep="\n", file=sys.stderr, flush=True)


def _count_done(plan: Plan) -> int:
    """A case is done when its last file is no older than those that it is made from."""
    done, paths = 0, plan.paths
    for name in plan.scenarios:
        try:
            times = [
                f.stat().st_mtime for f in (plan.solution(name), paths.manifest(name), paths.digest(name))
            ]
        except OSError:
            continue
        done += times[-1] == max(times)
    return done


narrator = Narrator()
