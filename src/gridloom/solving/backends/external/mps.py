"""A program as a file in free MPS format, with every digit."""

import math
from collections.abc import Iterator
from pathlib import Path

from gridloom.solving.program import Program


def write_mps(program: Program, path: Path) -> None:
    """Columns are x0, x1, ... The program has no offset, and each row has a limit."""
    with path.open("w", encoding="ascii") as file:
        file.writelines(f"{line}\n" for line in _lines(program))


def _lines(program: Program) -> Iterator[str]:
    limits = list(enumerate(zip(program.row_lower.tolist(), program.row_upper.tolist(), strict=True)))
    yield from ("NAME gridloom FREE", "ROWS", " N cost")
    yield from (
        f" {'E' if low == high else 'L' if low == -math.inf else 'G'} r{i}" for i, (low, high) in limits
    )
    yield "COLUMNS"
    yield from _columns(program)
    yield "RHS"
    yield from (f" rhs r{i} {high if low == -math.inf else low}" for i, (low, high) in limits)
    yield "RANGES"
    yield from (f" range r{i} {high - low}" for i, (low, high) in limits if 0 < high - low < math.inf)
    yield "BOUNDS"
    for j, (low, high) in enumerate(zip(program.lower.tolist(), program.upper.tolist(), strict=True)):
        yield f" MI bound x{j}" if low == -math.inf else f" LO bound x{j} {low}"
        yield f" PL bound x{j}" if high == math.inf else f" UP bound x{j} {high}"
    yield "ENDATA"


def _columns(program: Program) -> Iterator[str]:
    matrix = program.matrix.tocsc()
    starts, rows, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    for j, (cost, whole) in enumerate(zip(program.cost.tolist(), program.integer.tolist(), strict=True)):
        if whole:
            yield f" start{j} 'MARKER' 'INTORG'"
        yield f" x{j} cost {cost}"
        yield from (f" x{j} r{rows[k]} {values[k]}" for k in range(starts[j], starts[j + 1]))
        if whole:
            yield f" end{j} 'MARKER' 'INTEND'"
