"""A study folder in which tests run the real workflow, as a user would."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import yaml
from support import REPOSITORY

# A 100 MW plant at 10,000 a year, and 2 × (50 + 100) MWh at the fuel price.
GENERATORS = (
    "name,capex_per_mw,lifetime_years,discount_rate,fuel_cost_per_mwh\n"
    "gas,100000,10,0,20\n"
    "=1+1,900000,10,0,20\n"
)
TIMESERIES = "hour,demand_mw\n1,50\n2,100\n3,50\n4,100\n"
FUEL = "generators.gas.fuel_cost_per_mwh"


def cost_at(fuel_price):
    return 100 * 10_000 + 300 * fuel_price


@dataclass
class Finished:
    status: int
    output: str

    @property
    def jobs(self):
        """How many jobs of each rule were started, or planned in a dry run."""
        rules = Counter(re.findall(r"^ *(?:local)?rule (\w+):$", self.output, re.MULTILINE))
        del rules["all"]
        return dict(rules)

    @property
    def solved(self):
        return set(re.findall(r"^ +wildcards: scenario=(\S+), key=", self.output, re.MULTILINE))


class Workspace:
    def __init__(self, folder: Path):
        self.folder, self.code = folder, REPOSITORY
        self.results = folder / "résultats 1"

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text, "utf-8")

    def edit(self, name, old, new):
        text = (self.folder / name).read_text("utf-8")
        assert old in text
        self.write(name, text.replace(old, new))

    def write_data(self, name):
        self.write(f"{name}/generators.csv", GENERATORS)
        self.write(f"{name}/timeseries.csv", TIMESERIES)

    def write_study(self, **scenarios):
        study = {"results_dir": self.results.name, "scenarios": scenarios}
        self.write("study.yaml", yaml.safe_dump(study, sort_keys=False))

    def own_code(self):
        """From now on, run a copy of the package, which the test may edit. Gives its folder."""
        self.code = self.folder / "code"
        for name in ("src", "workflow", "profiles"):
            shutil.copytree(REPOSITORY / name, self.code / name)
        shutil.copy2(REPOSITORY / "Snakefile", self.code)
        return self.code / "src" / "gridloom"

    def start(self, *arguments, output=subprocess.PIPE):
        command = [sys.executable, "-m", "snakemake", "--configfile", "study.yaml", "--cores", "2"]
        return subprocess.Popen(
            [*command, "--snakefile", str(self.code / "Snakefile"), *arguments],
            cwd=self.folder,
            env=os.environ | {"PYTHONPATH": str(self.code / "src")},
            stdout=output,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            start_new_session=True,
        )

    def run(self, *arguments, fails=False):
        with self.start(*arguments) as process:
            output = process.communicate()[0]
        assert (process.returncode != 0) == fails, output
        assert "Traceback" not in output, output
        return Finished(process.returncode, output)

    def summary(self, scenario):
        return json.loads((self.results / scenario / "summary.json").read_text("utf-8"))

    def comparison(self):
        with (self.results / "summary.csv").open(encoding="utf-8", newline="") as file:
            return {row["scenario"]: row for row in csv.DictReader(file)}

    def tables(self, scenario):
        return {file.name: file.read_bytes() for file in (self.results / scenario / "tables").iterdir()}
