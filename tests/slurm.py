"""Runs a study on a real SLURM of two nodes, and compares the results with those of a local run.

    sudo .venv/bin/python tests/slurm.py

It needs Debian's slurm-wlm, munge and iproute2, and the extra `slurm`. The cluster lives in namespaces of its
own: its only network is loopback, the machine's own SLURM settings are hidden from it, and the kernel ends
all its processes when this script ends.
"""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pandas as pd
import pytest
from support import EXAMPLES, REPOSITORY
from workspace import Workspace

PROGRAMS = ("unshare", "ip", "mount", "mungekey", "munged", "slurmctld", "slurmd", "sbatch")
ISOLATED = ("unshare", "--net", "--uts", "--pid", "--fork", "--kill-child", "--mount-proc")
NODES = ("one", "two")
SLURM_CONF = """\
ClusterName=gridloom
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool-%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd-%n.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=one NodeHostname=localhost NodeAddr=127.0.0.1 Port=17001 CPUs=2 RealMemory=8000
NodeName=two NodeHostname=localhost NodeAddr=127.0.0.1 Port=17002 CPUs=2 RealMemory=8000
PartitionName=main Nodes=one,two Default=YES State=UP LLN=YES
"""
ON_SLURM = (
    *("--profile", str(REPOSITORY / "workflow/profiles/slurm")),
    # This cluster keeps no accounts, so sacct knows nothing.
    *("--slurm-no-account", "--slurm-status-command", "squeue"),
    *("--slurm-init-seconds-before-status-checks", "5"),
)
BASE = {"model": "expansion", "inputs": str(EXAMPLES / "years"), "replay": False}
STUDY = {
    "single": BASE | {"horizon": {"step_hours": 24}, "sweep": {"years": "2021-2023"}},
    "tested": BASE | {"horizon": {"step_hours": 24, "years": "2021-2023"}, "design": "single"},
    "options": BASE | {"horizon": {"step_hours": 24, "years": 2021}, "ranges": {"of": ["wind"]}},
    "short": BASE
    | {
        "horizon": {"years": 2021},
        "set": {"generators.*.max_mw": 1, "parameters.lost_load_cost_per_mwh": None},
        "solver": {"threads": 2, "time_limit": 600},
    },
}


def output_of(*command):
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE).stdout.strip()


def wait_for(what, condition):
    deadline = time.monotonic() + 300
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"Waited in vain for {what}.")
        time.sleep(0.5)


@contextmanager
def daemon(folder: Path, *command: str) -> Iterator[None]:
    log = folder / f"{command[0]}-{Path(command[-1]).name}.log"
    with log.open("w") as file, subprocess.Popen(command, stdout=file, stderr=file) as process:
        try:
            yield
        except Exception:
            print(f"The end of {log.name}:\n{log.read_text()[-2000:]}", file=sys.stderr)
            raise
        finally:
            process.terminate()


@contextmanager
def cluster(folder: Path) -> Iterator[None]:
    socket.sethostname("localhost")
    output_of("ip", "link", "set", "lo", "up")
    # With 127.0.0.1 alone, getaddrinfo takes IPv4 for unconfigured, and SLURM cannot resolve its own node.
    output_of("ip", "address", "add", "127.0.0.2/8", "dev", "lo")
    for name in ("etc", "state", *(f"spool-{node}" for node in NODES)):
        (folder / name).mkdir()
    (folder / "etc/slurm.conf").write_text(SLURM_CONF.format(folder=folder))
    # SLURM_CONF would not do: Snakemake drops it before it calls srun.
    output_of("mount", "--bind", str(folder / "etc"), "/etc/slurm")
    output_of("mungekey", "--create", f"--keyfile={folder}/munge.key")
    files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
    with ExitStack() as running:
        running.enter_context(
            daemon(folder, "munged", "--foreground", f"--socket={folder}/munge.socket", *files)
        )
        wait_for("munged", (folder / "munge.socket").exists)
        running.enter_context(daemon(folder, "slurmctld", "-D"))
        for node in NODES:
            running.enter_context(daemon(folder, "slurmd", "-D", "-N", node))
        wait_for("two idle nodes", lambda: output_of("sinfo", "--noheader", "--format=%D %T") == "2 idle")
        yield


def jobs():
    """All that were ever submitted, oldest first."""
    fields = {"id": "%i", "state": "%T", "cpus": "%C", "memory": "%m", "time": "%l", "node": "on:%N"}
    lines = output_of("squeue", "--noheader", "--states=all", "--sort=i", "-o", " ".join(fields.values()))
    return [dict(zip(fields, line.split(), strict=True)) for line in lines.splitlines()]


def megabytes(job):
    return float(job["memory"][:-1]) * {"M": 1, "G": 1024}[job["memory"][-1]]


def study_in(folder):
    workspace = Workspace(folder)
    workspace.write_study(**STUDY)
    return workspace


def run_with_one_job_killed(workspace, *arguments):
    """Kills the first running job that has two CPUs. Gives Snakemake's status and output."""

    def victim():
        return next((job for job in jobs() if (job["state"], job["cpus"]) == ("RUNNING", "2")), None)

    log, before = workspace.folder / "snakemake.log", len(jobs())
    with log.open("w") as file, workspace.start(*ON_SLURM, *arguments, output=file) as process:
        try:
            wait_for(
                "a job to kill", lambda: (len(jobs()) > before and victim()) or process.poll() is not None
            )
            if job := victim():
                output_of("scancel", job["id"])
            process.wait(timeout=1800)
        finally:
            process.kill()
            print(log.read_text())
    return process.returncode, log.read_text()


def figures(value, path=""):
    """A summary's values by their paths, but for times. Two runs can differ in the last bits of a number."""
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    kept = (figures(item, f"{path}/{key}") for key, item in items if key not in ("timing", "solve_s"))
    return {name: item for part in kept for name, item in part.items()}


def table(workspace, case, name):
    return pd.read_csv(workspace.results / case / "tables" / name)


def compare(folder):
    local, remote = study_in(folder / "local"), study_in(folder / "remote")
    local.run()
    cases = list(local.comparison())
    with cluster(folder):
        status, output = run_with_one_job_killed(remote, "--retries", "0")
        first = jobs()
        print(*first, sep="\n")
        assert status != 0 and "No result for short." in output, "the killed job lost more than its own case"
        finished = {case: (remote.results / case / "summary.json").stat().st_mtime for case in cases[:-1]}

        status, output = run_with_one_job_killed(remote)
        again = jobs()[len(first) :]
        print(*again, sep="\n")
        assert status == 0 and "short is infeasible" in output
        assert remote.run(*ON_SLURM).jobs == {}, "a finished study ran again"

    done = [job for job in first if job["state"] == "COMPLETED"]
    assert {job["node"] for job in done} == {f"on:{node}" for node in NODES}
    # The designs, their tests, the ends and the results of the ranged case are a bundle each.
    assert len(done) == 4 == len(first) - 1
    assert {job["cpus"] for job in done} == {"1"}, "a bundle's jobs did not run in turn"
    assert [job["state"] for job in again] == ["CANCELLED", "COMPLETED"]
    assert megabytes(again[1]) >= 1.99 * megabytes(again[0]), "the retry got no more memory"
    assert megabytes(again[0]) > max(map(megabytes, done)), "the largest case got no more memory"
    assert list(remote.comparison()) == cases
    for case in cases:
        ours, theirs = figures(remote.summary(case)), figures(local.summary(case))
        close = {
            path: pytest.approx(value, rel=1e-9, abs=1e-6) if isinstance(value, float) else value
            for path, value in theirs.items()
        }
        assert ours == close, set(ours.items()) ^ set(theirs.items())
        assert (remote.results / case / "report.html").exists(), case
    for case, time_written in finished.items():
        for name in (name for name in local.tables(case) if name.endswith(".csv")):
            pd.testing.assert_frame_equal(
                table(remote, case, name), table(local, case, name), rtol=1e-9, atol=1e-6
            )
        assert (remote.results / case / "summary.json").stat().st_mtime == time_written, case
    print(f"{output_of('sbatch', '--version')}: {len(cases)} cases on two nodes equal the local run's.")


def main():
    if missing := [program for program in PROGRAMS if not shutil.which(program)]:
        sys.exit(f"Not found: {', '.join(missing)}. Run: apt-get install slurm-wlm munge iproute2")
    if os.geteuid() != 0:
        sys.exit("Run this as root, which slurmd and the namespaces need.")
    if sys.argv[1:] != ["--isolated"] or os.getpid() != 1:
        clean = {key: value for key, value in os.environ.items() if not key.startswith(("SLURM", "SBATCH"))}
        os.execvpe("unshare", [*ISOLATED, sys.executable, __file__, "--isolated"], clean)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)  # munged insists that anyone can reach its socket
        compare(Path(folder))


if __name__ == "__main__":
    main()
