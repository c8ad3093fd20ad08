"""The example data is valid, and is what its script makes."""

import subprocess
import sys

import pandas as pd
import pytest
from support import EXAMPLES, REPOSITORY, case_of

from gridloom.models import MODELS


@pytest.mark.parametrize("model", MODELS)
def test_example_is_read_without_a_warning(model):
    assert case_of(model, EXAMPLES / model).warnings == []


def test_script_makes_the_committed_files(tmp_path):
    pytest.importorskip("pvlib")
    subprocess.run([sys.executable, REPOSITORY / "resources" / "make_examples.py", tmp_path], check=True)
    made, committed = ({f.relative_to(root) for f in root.glob("*/*.csv")} for root in (tmp_path, EXAMPLES))
    assert made == committed
    for file in made:
        ours, theirs = (
            pd.read_csv(root / file, skiprows=3 * (file.stem == "meter")) for root in (tmp_path, EXAMPLES)
        )
        pd.testing.assert_frame_equal(ours, theirs, obj=str(file))
    rate = "site/tariff.json"
    assert (tmp_path / rate).read_bytes() == (EXAMPLES / rate).read_bytes()
