"""Titles, descriptions and the currency."""

import pytest

PLAIN = "scenarios:\n  base: {model: expansion, inputs: data}\n"
TITLED = """\
title: 2030
description: |
  Two
  lines.
currency: " € "
scenarios:
  base:
    title: >
      As
      planned
    description: Today's prices.
    model: expansion
    inputs: data
  child: {extends: base}
  swept: {extends: base, title: Carbon, sweep: {set: {parameters.x: [0, 50]}}}
"""


def test_they_are_text_whatever_they_look_like(load):
    study = load(TITLED)
    assert (study.title, study.description, study.currency) == ("2030", "Two\nlines.", "€")
    assert (study.members["base"].title, study.members["base"].description) == (
        "As planned",
        "Today's prices.",
    )


def test_they_may_be_left_out_or_blank(load):
    study = load(f"currency:\n{PLAIN}")
    assert (study.title, study.description, study.currency, study.members["base"].title) == ("", "", "", "")


def test_a_sweeps_cases_share_theirs_and_a_child_inherits_none(load):
    members = load(TITLED).members
    assert [member.title for member in members.values()] == ["As planned", "", "Carbon", "Carbon"]
    assert members["child"].description == ""


def test_no_solve_sees_them(cases):
    assert cases(TITLED)["base"] == cases(PLAIN)["base"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("currency: thousands of United States dollars", "currency: has 34 characters; the limit is 16."),
        ("title: [a, b]", "title: must be text, not a list."),
        ('title: "a\\e[2J"', "title: holds the control character U+001B. Remove it."),
        ("curency: EUR", "curency: unknown key. Did you mean `currency`?"),
    ],
)
def test_faults_are_named_with_their_line(problems, line, message):
    assert list(problems(f"{line}\n{PLAIN}")) == [f"study.yaml, line 1, {message}"]
