"""Run the benchmarks, check that the answers agree, and print the tables of docs/performance.md.

    python benchmarks/run.py [NAME ...]

`--help` lists the names. Without one, all run, which takes several hours.
"""

import argparse
import math
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

import commitment
import growth
import offers
import quarter_hours
import races
import years
import zones

REPOSITORY = Path(__file__).resolve().parents[1]
NAMES = [*races.RIVALS, *commitment.NAMES, *years.NAMES]
NAMES += ["growth", "zones", "offers", "quarter-hours", "sweep"]


def print_table(header: str, rows: Iterable[tuple[str, bool]]) -> bool:
    print(f"\n{header}\n|{'---|' * (header.count('|') - 1)}", flush=True)
    sound = True
    for row, right in rows:
        print(row if right else f"{row} FAILED OR DISAGREES", flush=True)
        sound &= right
    return sound


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", help="\n".join(NAMES))
    parser.add_argument(
        "--cases", type=Path, default=REPOSITORY.parent / "shared" / "cases", help="the reference data"
    )
    parser.add_argument(
        "--peers", type=Path, default=REPOSITORY / "build" / "peers", help="for their environments"
    )
    parser.add_argument(
        "--patience", type=float, default=math.inf, help="stop a rival at this multiple of our time"
    )
    parser.add_argument("--years", type=int, default=36, help="use only so many weather years")
    arguments = parser.parse_args()
    names, cases, peers = arguments.names or NAMES, arguments.cases.resolve(), arguments.peers.resolve()
    if unknown := set(names) - set(NAMES):
        parser.error(f"there is no benchmark {', '.join(sorted(unknown))}")
    if names != ["sweep"] and not (cases / "reference.yaml").is_file():
        parser.error(f"{cases} does not hold reference.yaml; name the folder with --cases")

    sound = True
    if raced := [name for name in names if name in races.RIVALS]:
        rows = (row for name in raced for row in races.race(name, cases, peers, arguments.patience))
        sound &= print_table(races.HEADER, rows)
    if raced := [name for name in names if name in commitment.NAMES]:
        rows = (row for name in raced for row in commitment.race(name, cases, peers, arguments.patience))
        sound &= print_table(races.HEADER, rows)
    if "growth" in names:
        sound &= print_table(
            growth.HEADER, (row for model in growth.CASES for row in growth.grow(model, cases))
        )
    if "offers" in names:
        sound &= print_table(growth.HEADER, offers.grow(cases))
    if "quarter-hours" in names:
        sound &= print_table(growth.HEADER, quarter_hours.grow(cases))
    if "zones" in names:
        sound &= print_table(growth.HEADER, zones.grow(cases))
    if of_years := [name for name in names if name in years.NAMES]:
        rows = (row for name in of_years for row in years.rows(name, cases, peers, arguments.years))
        sound &= print_table(years.HEADER, rows)
    if "sweep" in names:
        sound &= subprocess.run([sys.executable, REPOSITORY / "benchmarks" / "sweep.py"]).returncode == 0
    sys.exit(0 if sound else "A contender failed, or the answers disagree.")


if __name__ == "__main__":
    main()
