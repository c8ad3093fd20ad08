import shutil

import pytest
from workspace import FUEL, Workspace

STUDY = f"""\
results_dir: résultats 1
solver: {{gap: 1e-4}}
scenarios:
  2030: {{model: expansion, inputs: mes données}}
  no:
    extends: 2030
    sweep: {{set: {{{FUEL}: [10, 30]}}}}
  short: {{model: expansion, inputs: other, set: {{generators.*.max_mw: 40}}}}
"""


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path)


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    """A study of four cases on two data sets, and how its run ended. Not to be changed."""
    workspace = Workspace(tmp_path_factory.mktemp("solved"))
    workspace.write_data("mes données")
    workspace.write_data("other")
    workspace.write("study.yaml", STUDY)
    return workspace, workspace.run()


@pytest.fixture
def solved(first_run, tmp_path):
    """A copy of that study, to change."""
    return Workspace(shutil.copytree(first_run[0].folder, tmp_path / "copy"))
