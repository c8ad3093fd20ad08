"""Keeps Snakemake's output, and that of its jobs, off the terminal."""

import os
import sys
import tempfile
from pathlib import Path
from typing import IO, TextIO

STDOUT, STDERR = 1, 2


class Diversion:
    """Works on file descriptors, which the jobs and the solvers' own code inherit.

    Until jobs start, only stderr is held back, since `--dag` and its like answer on stdout.
    """

    def __init__(self) -> None:
        self.log: Path | None = None
        self._originals = {stream: os.dup(stream) for stream in (STDOUT, STDERR)}
        self.terminal: TextIO = os.fdopen(os.dup(STDERR), "w", encoding=sys.stderr.encoding, errors="replace")
        self._file: IO[bytes] = tempfile.TemporaryFile()  # noqa: SIM115 (it lasts as long as the run)
        _point(STDERR, self._file.fileno())

    def into(self, log: Path) -> None:
        log.parent.mkdir(parents=True, exist_ok=True)
        log.write_text(self.text(), "utf-8")
        self.log, self._file = log, log.open("a+b")
        for stream in self._originals:
            _point(stream, self._file.fileno())

    def text(self) -> str:
        sys.stderr.flush()
        self._file.seek(0)
        return self._file.read().decode("utf-8", "replace")

    def end(self) -> None:
        for stream, original in self._originals.items():
            _point(stream, original)


def _point(stream: int, at: int) -> None:
    sys.stdout.flush()
    sys.stderr.flush()
    os.dup2(at, stream)
