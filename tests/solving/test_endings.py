"""How a solve that runs out of time reaches the user, in every model."""

import pytest
from support import EXAMPLES

import gridloom
from gridloom.models import MODELS


@pytest.mark.parametrize("method", ["auto", "direct"])
@pytest.mark.parametrize("model", MODELS)
def test_time_limit_before_any_solution_gives_no_solution_and_no_tables(model, method):
    solver = {"time_limit": 1e-6, "method": method}
    result = gridloom.solve(model=model, inputs=EXAMPLES / model, horizon={"hours": 48}, solver=solver)
    assert result.tables == {}
    assert [result.summary[key] for key in ("status", "objective", "gap")] == ["no_solution", None, None]
