"""How far a run has come. Jobs leave their news in files, so those on a cluster are heard too."""

import logging
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from gridloom.pipeline.paths import Paths

LOOK_EVERY_S = 0.5
MOST_SOLVES = 4
# Plain lines cannot be redrawn, so each waits longer than the last.
FIRST_LINE_S, LATER_BY = 8.0, 2.5
MOST_COUNTS = 10


def news_folder(paths: Paths) -> Path:
    return paths.work / "progress"


class News(logging.Handler):
    """Keeps a job's latest message in a file, for as long as the job runs."""

    def __init__(self, file: Path) -> None:
        super().__init__(logging.INFO)
        self.file = file

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):  # no solve is lost for want of its progress
            self.file.parent.mkdir(exist_ok=True)
            self.file.write_text(" ".join(self.format(record).split()), "utf-8")

    def close(self) -> None:
        self.file.unlink(missing_ok=True)
        super().close()


class Progress:
    """Redraws a few lines in a terminal. Anywhere else it writes plain ones, ever more rarely."""

    def __init__(self, out: TextIO, folder: Path, cases: int, count_done: Callable[[], int]) -> None:
        self.out, self.folder, self.cases, self.count_done = out, folder, cases, count_done
        self.redraws = out.isatty() and os.environ.get("TERM") != "dumb" and os.name == "posix"
        self._drawn = self._told = 0
        self._due_s = FIRST_LINE_S
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stop.set()
        self._thread.join()
        self._draw([])

    def _watch(self) -> None:
        started, pause = time.monotonic(), 0.0
        self._told = self.count_done()
        while not self._stop.wait(pause):
            now = time.monotonic()
            self.show(now - started)
            pause = max(LOOK_EVERY_S, 50 * (time.monotonic() - now))  # thousands of cases take time to count

    def show(self, elapsed_s: float) -> None:
        done, solves = self.count_done(), self._solves()
        minutes, seconds = divmod(int(elapsed_s), 60)
        head = f"{minutes}:{seconds:02}  {done:,} of {self.cases:,} case{'s' * (self.cases != 1)} done"
        if self.redraws:
            self._draw([head, *(f"  {solve}" for solve in solves)])
        elif elapsed_s >= self._due_s or self._told + self.cases / MOST_COUNTS <= done < self.cases:
            print("; ".join([head, *solves]), file=self.out, flush=True)
            self._told = done
            self._due_s = max(self._due_s, LATER_BY * elapsed_s)

    def _solves(self) -> list[str]:
        lines = []
        for file in sorted(self.folder.glob("*")):
            with suppress(OSError):  # its job has just ended
                lines.append(file.read_text("utf-8", "replace"))
        lines = [line for line in lines if line]
        more = [f"and {len(lines) - MOST_SOLVES} more"] if len(lines) > MOST_SOLVES else []
        return lines[:MOST_SOLVES] + more

    def _draw(self, lines: list[str]) -> None:
        if self.redraws:
            # A line that wrapped could not be taken back.
            width = (os.get_terminal_size(self.out.fileno()).columns or 80) - 1
            back = f"\033[{self._drawn}F\033[J" if self._drawn else ""
            print(back + "".join(f"{line[:width]}\n" for line in lines), end="", file=self.out, flush=True)
            self._drawn = len(lines)
