"""Where everything goes in results_dir. Names that start with an underscore are not for users' scripts."""

from pathlib import Path


class Paths:
    def __init__(self, root: Path) -> None:
        self.root, self.work = root, root / "_work"
        self.index, self.summary_csv = root / "index.html", root / "summary.csv"
        self.summary_xlsx = root / "summary.xlsx"
        self.failures = self.work / "failures"  # a file for each job of this run that failed, with the reason
        self.checks = self.work / "checks"  # numbered lists of the cases that have passed validation

    def study_log(self, name: str) -> Path:
        return self.root / "_logs" / f"{name}.log"

    def compared(self, key: str) -> Path:
        return self.work / f"compared-{key}"

    def data(self, source: str, key: str) -> Path:
        return self.work / "data" / source / f"{key}.parquet"

    def private(self, scenario: str) -> Path:
        return self.work / "scenarios" / scenario

    def solution(self, scenario: str, key: str) -> Path:
        return self.private(scenario) / f"solution-{key}.parquet"

    def ends(self, scenario: str, key: str) -> Path:
        return self.private(scenario) / f"ends-{key}.json"

    def end(self, scenario: str, key: str) -> Path:
        return self.private(scenario) / f"end-{key}.parquet"

    def manifest(self, scenario: str) -> Path:
        """Lists the files in tables/, which depend on the model and on the outcome."""
        return self.private(scenario) / "tables.json"

    def digest(self, scenario: str) -> Path:
        return self.private(scenario) / "digest.json"

    def summary(self, scenario: str) -> Path:
        return self.root / scenario / "summary.json"

    def report(self, scenario: str) -> Path:
        return self.root / scenario / "report.html"

    def interruption(self, scenario: str) -> Path:
        """Marks results that Ctrl-C left in this run, with no stored solution behind them."""
        return self.failures / f"{scenario}.interrupted"

    def workbook(self, scenario: str) -> Path:
        return self.root / scenario / "results.xlsx"

    def results(self, scenario: str) -> list[Path]:
        """The files that are made from a solution, in that order."""
        return [
            file(scenario) for file in (self.summary, self.manifest, self.report, self.workbook, self.digest)
        ]

    def tables(self, scenario: str) -> Path:
        return self.root / scenario / "tables"

    def log(self, scenario: str, stage: str) -> Path:
        return self.root / scenario / "logs" / f"{stage}.log"
