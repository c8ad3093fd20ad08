"""What tests of every part share."""

from pathlib import Path

import pytest

REPOSITORY = Path(__file__).resolve().parents[1]
SHARED_CASES = REPOSITORY.parent / "shared" / "cases"
EXAMPLES = REPOSITORY / "resources" / "examples"

needs_shared = pytest.mark.skipif(
    not SHARED_CASES.is_dir(), reason="the third-party reference cases are not at ../shared/cases"
)


def case_of(model, inputs, **scenario_keys):
    """The case that `gridloom.solve` would solve, given the same arguments."""
    from gridloom.api import scenario_of
    from gridloom.inputs.dataset.cases import make_case
    from gridloom.inputs.reading import read_dataset
    from gridloom.models import MODELS

    scenario = scenario_of(model, inputs, scenario_keys)
    schema = MODELS[model].schema
    return make_case(read_dataset(inputs, schema), schema, scenario)
