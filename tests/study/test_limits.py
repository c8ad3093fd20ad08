"""Past a limit, a study is refused before it can exhaust the memory."""

import subprocess
import sys

import pytest
from support import REPOSITORY

from gridloom.study import limits

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (300 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from gridloom.cli import main
sys.exit(main(sys.argv[1:]))
"""
BASE = "scenarios:\n  s0:\n    model: expansion\n    inputs: data\n"


def sweep(*sizes):
    axes = (f"parameters.p{axis}: {list(range(size))}" for axis, size in enumerate(sizes))
    return f"    sweep: {{set: {{{', '.join(axes)}}}}}\n"


def heirs(count, parent):
    return "".join(f"  s{n + 1}: {{extends: s{parent(n)}}}\n" for n in range(count))


ALIASES = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 10}]\n" for n in range(12))
TOO_LARGE = {
    "aliases": (ALIASES, limits.EXPANDED_CHARACTERS),
    "nesting": ("scenarios: " + "[" * 500 + "]" * 500, limits.NESTING),
    "chain": (BASE + heirs(limits.EXTENDS_CHAIN, lambda n: n), limits.EXTENDS_CHAIN),
    "sweep": (BASE + sweep(*[100] * 12), limits.CASES_PER_SWEEP),
    "study": (BASE + sweep(100, 100) + heirs(500, lambda n: 0), limits.CASES_PER_STUDY),
    "inherited": (f"{BASE}    set: {{a.b: {'x' * 500_000}}}\n{sweep(100, 100)}", limits.RESOLVED_CHARACTERS),
    "name": (BASE.replace("s0", "s" * 121), limits.NAME_BYTES),
}


def refusal(command, file):
    done = subprocess.run([sys.executable, "-c", CAPPED, command, file], capture_output=True, text=True)
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    assert len(done.stderr.splitlines()) == 1
    return done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
class TestUnderAMemoryCap:
    @pytest.mark.parametrize("kind", TOO_LARGE)
    def test_the_refusal_states_the_limit_and_the_line(self, tmp_path, kind):
        text, limit = TOO_LARGE[kind]
        (tmp_path / "study.yaml").write_text(text)
        message = refusal("check", tmp_path / "study.yaml")
        assert f" {limit:,}" in message
        assert "study.yaml, line " in message

    def test_a_huge_file_is_not_read(self, tmp_path):
        with (tmp_path / "study.yaml").open("wb") as file:
            file.truncate(2**31)
        assert f"{limits.FILE_BYTES:,} bytes" in refusal("check", tmp_path / "study.yaml")

    def test_run_refuses_before_snakemake_reads_the_file(self, tmp_path):
        (tmp_path / "study.yaml").write_text(ALIASES)
        assert "aliases expand" in refusal("run", tmp_path / "study.yaml")


def test_a_sweep_at_the_limit_is_accepted_and_one_past_it_is_not(cases, problems):
    assert len(cases(BASE + sweep(100, 100))) == limits.CASES_PER_SWEEP
    assert "10,001 cases in a sweep" in problems(BASE + sweep(73, 137))[0]


def test_the_manual_states_every_limit():
    table = (REPOSITORY / "config/README.md").read_text("utf-8").partition("## Limits")[2]
    assert [name for name, n in vars(limits).items() if name.isupper() and f"| {n:,} " not in table] == []
