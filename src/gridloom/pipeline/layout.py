"""Where everything goes in results_dir. Names that start with an underscore are not for users' scripts."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Paths:
    root: Path

    @property
    def index(self) -> Path:
        return self.root / "index.html"

    @property
    def summary_csv(self) -> Path:
        return self.root / "summary.csv"

    @property
    def work(self) -> Path:
        return self.root / "_work"

    @property
    def failures(self) -> Path:
        """A file for each job of this run that failed, with the reason."""
        return self.work / "failures"

    @property
    def checks(self) -> Path:
        """Numbered lists of the cases that have passed validation."""
        return self.work / "checks"

    def study_log(self, name: str) -> Path:
        return self.root / "_logs" / f"{name}.log"

    def compared(self, key: str) -> Path:
        return self.work / f"compared-{key}"

    def validated(self, source: str, key: str) -> Path:
        return self.work / "data" / source / f"{key}.pickle"

    def data(self, source: str, key: str) -> Path:
        return self.work / "data" / source / key

    def private(self, scenario: str) -> Path:
        return self.work / "scenarios" / scenario

    def solution(self, scenario: str, key: str) -> Path:
        return self.private(scenario) / f"solution-{key}.pickle"

    def manifest(self, scenario: str) -> Path:
        """Lists the files in tables/, which depend on the model and on the outcome."""
        return self.private(scenario) / "tables.json"

    def digest(self, scenario: str) -> Path:
        return self.private(scenario) / "digest.json"

    def summary(self, scenario: str) -> Path:
        return self.root / scenario / "summary.json"

    def report(self, scenario: str) -> Path:
        return self.root / scenario / "report.html"

    def tables(self, scenario: str) -> Path:
        return self.root / scenario / "tables"

    def log(self, scenario: str, stage: str) -> Path:
        return self.root / scenario / "logs" / f"{stage}.log"
