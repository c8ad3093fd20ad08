"""How `years` and `design` become cases."""

import pytest

from gridloom.errors import InputError
from gridloom.study.loading import load_study

HEAD = (
    "scenarios:\n  a: {model: expansion, inputs: data, horizon: {step_hours: 6}, sweep: {years: 1980-1981}}\n"
)


@pytest.fixture
def members(tmp_path):
    def load(*lines):
        (tmp_path / "study.yaml").write_text(HEAD + "".join(f"  {line}\n" for line in lines), "utf-8")
        return load_study([tmp_path / "study.yaml"]).members

    return load


def test_swept_design_gives_a_case_for_each_of_its_designs(members):
    found = members(
        "b: {extends: a, horizon: {years: [1990, 1992-1993]}, design: a}",
        "c: {extends: b, design: a--years_1981}",
    )
    assert {name: (member.scenario.horizon.years, member.designer) for name, member in found.items()} == {
        "a--years_1980": ([1980], None),
        "a--years_1981": ([1981], None),
        "b--design_a--years_1980": ([1990, 1992, 1993], "a--years_1980"),
        "b--design_a--years_1981": ([1990, 1992, 1993], "a--years_1981"),
        "c": ([1990, 1992, 1993], "a--years_1981"),
    }
    assert {member.scenario.horizon.step_hours for member in found.values()} == {6}


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (
            ["b: {extends: a, design: c}", "c: {extends: a, design: b}"],
            "line 4.*circle of designs: b → c → b",
        ),
        (["b: {extends: a, design: b}"], "circle of designs: b → b"),
        (["b: {extends: a, design: aa}"], "`aa` is no scenario and no file. Did you mean `a`"),
        (["b: {extends: a, design: a--years_1999}"], "a has no case"),
        (["b: {extends: a, model: storage, design: a}"], "has the model expansion"),
        (["b: {extends: a, model: microgrid}"], "horizon.years: the model microgrid has no such key"),
        (["b: {extends: a, model: dispatch, ranges: {}}"], "ranges: the model dispatch has no such key"),
        (["b: {extends: a, horizon: {annualise: true}}"], "excludes `annualise`"),
    ],
)
def test_fault_is_named(members, lines, message):
    with pytest.raises(InputError, match=message):
        members(*lines)
