from pathlib import Path

import pytest

from gridloom.errors import InputError
from gridloom.study.loading import load_study


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Loads a text as study.yaml, in an empty working directory."""
    monkeypatch.chdir(tmp_path)

    def load(text, **overrides):
        Path("study.yaml").write_bytes(text if isinstance(text, bytes) else text.encode())
        return load_study(["study.yaml"], overrides)

    return load


@pytest.fixture
def cases(load):
    return lambda text: {name: member.scenario for name, member in load(text).members.items()}


@pytest.fixture
def problems(load):
    def problems(text, **overrides):
        with pytest.raises(InputError) as refusal:
            load(text, **overrides)
        return refusal.value.problems

    return problems
