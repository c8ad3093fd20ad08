"""Choose the fastest method that applies to a program."""

from gridloom.solving.program import Outcome, Program
from gridloom.solving.run import Run
from gridloom.solving.whole import solve_whole


def solve_program(program: Program, run: Run) -> Outcome:
    return solve_whole(program, run)
