"""A change reruns exactly what it affects."""

import os
import shutil

import pytest
from workspace import cost_at

ONE_CASE = {"solve": 1, "postprocess": 1, "report": 1, "compare": 1}
CASES = ["2030", "no--gas.fuel_cost_per_mwh_10", "no--gas.fuel_cost_per_mwh_30", "short"]


def append(file, text):
    file.write_text(file.read_text("utf-8") + text, "utf-8")


def test_a_study_that_was_only_saved_again_does_nothing(solved):
    append(solved.folder / "study.yaml", "# a comment\n")
    os.utime(solved.folder / "other/generators.csv")
    solved.write("other/~$generators.csv", "a spreadsheet's lock file")
    run = solved.run()
    assert run.jobs == {}
    assert "Nothing to be done" in run.output


def test_a_new_value_in_a_sweep_solves_only_the_new_case(solved):
    solved.edit("study.yaml", "[10, 30]", "[10, 25, 30]")
    run = solved.run()
    assert run.jobs == ONE_CASE | {"admit": 1}
    assert float(solved.comparison()["no--gas.fuel_cost_per_mwh_25"]["objective"]) == pytest.approx(
        cost_at(25)
    )
    assert solved.run("--dry-run").jobs == {}


def test_a_changed_value_replaces_the_old_result_and_so_does_changing_it_back(solved):
    solved.edit("study.yaml", "max_mw: 40", "max_mw: 100")
    assert solved.run().solved == {"short"}
    assert solved.summary("short")["objective"] == pytest.approx(cost_at(20))

    solved.edit("study.yaml", "max_mw: 100", "max_mw: 40")
    assert solved.run().solved == {"short"}
    assert solved.comparison()["short"]["status"] == "infeasible"
    assert not (solved.results / "short/tables").exists()


def test_an_edited_file_reruns_its_scenarios_even_if_its_size_and_time_are_the_same(solved):
    file = solved.folder / "other/timeseries.csv"
    before = file.stat()
    solved.edit("other/timeseries.csv", ",100", ",080")
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert solved.run().jobs == ONE_CASE | {"validate": 1, "preprocess": 1, "admit": 1}
    assert solved.summary("short")["status"] == "optimal"


def test_a_removed_scenario_leaves_the_comparison(solved):
    solved.edit("study.yaml", "[10, 30]", "[10]")
    assert solved.run().jobs == {"compare": 1}
    assert CASES[2] not in solved.comparison()
    page = (solved.results / "index.html").read_text("utf-8")
    assert CASES[1] in page
    assert CASES[2] not in page


def test_deleted_results_come_back_the_same_and_only_a_lost_solution_is_solved(solved):
    before = {name: solved.tables(name) for name in CASES[:2]}
    shutil.rmtree(solved.results / "_work/scenarios" / CASES[0])
    (solved.results / CASES[1] / "tables/costs.csv").unlink()
    (solved.results / CASES[2] / "report.html").unlink()
    assert solved.run().jobs == {"solve": 1, "postprocess": 2, "report": 3, "compare": 1}
    assert {name: solved.tables(name) for name in before} == before


@pytest.mark.parametrize(
    ("file", "jobs"),
    [
        (
            "models/expansion/formulation.py",
            {"admit": 1, "solve": 4, "postprocess": 4, "report": 4, "compare": 1},
        ),
        ("models/expansion/audit.py", {"postprocess": 4, "report": 4, "compare": 1}),
        ("reports/templates/*", {"report": 4, "compare": 1}),
        ("models/storage/formulation.py", {}),
    ],
)
def test_edited_code_reruns_its_own_stage_and_those_after(solved, file, jobs):
    append(min(path for path in solved.own_code().glob(file) if path.is_file()), "\n")
    assert solved.run("--dry-run").jobs == jobs
