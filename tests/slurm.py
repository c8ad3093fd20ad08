"""Runs a sweep on a real one-node SLURM, and compares the results with those of a local run.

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

from support import REPOSITORY
from workspace import FUEL, Workspace

PROGRAMS = ("unshare", "ip", "mount", "mungekey", "munged", "slurmctld", "slurmd", "sbatch")
ISOLATED = ("unshare", "--net", "--uts", "--pid", "--fork", "--kill-child", "--mount-proc")
SLURM_CONF = """\
ClusterName=gridloom
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=localhost Default=YES State=UP
"""
ON_SLURM = (
    *("--profile", str(REPOSITORY / "workflow/profiles/slurm")),
    # This cluster keeps no accounts, so sacct knows nothing.
    *("--slurm-no-account", "--slurm-status-command", "squeue"),
    *("--slurm-init-seconds-before-status-checks", "5"),
)
BASE = {"model": "expansion", "inputs": "mes données"}
STUDY = {
    "fuel": BASE | {"sweep": {"set": {FUEL: [10, 30]}}},
    "short": BASE | {"set": {"generators.*.max_mw": 40}, "solver": {"threads": 2, "time_limit": 600}},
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
    log = folder / f"{command[0]}.log"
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
    for name in ("etc", "state", "spool"):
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
        running.enter_context(daemon(folder, "slurmd", "-D"))
        wait_for("an idle node", lambda: output_of("sinfo", "--noheader", "--format=%T") == "idle")
        yield


def jobs():
    """All that were ever submitted, oldest first."""
    fields = {"id": "%i", "state": "%T", "cpus": "%C", "memory": "%m", "time": "%l"}
    lines = output_of("squeue", "--noheader", "--states=all", "--sort=i", "-o", " ".join(fields.values()))
    return [dict(zip(fields, line.split(), strict=True)) for line in lines.splitlines()]


def megabytes(job):
    return float(job["memory"][:-1]) * {"M": 1, "G": 1024}[job["memory"][-1]]


def study_in(folder):
    workspace = Workspace(folder)
    workspace.write_data(BASE["inputs"])
    workspace.write_study(**STUDY)
    return workspace


def run_with_one_job_cancelled(workspace):
    log = workspace.folder / "snakemake.log"
    with log.open("w") as file, workspace.start(*ON_SLURM, output=file) as process:
        try:
            wait_for("the first job", lambda: jobs() or process.poll() is not None)
            if submitted := jobs():
                output_of("scancel", submitted[0]["id"])
            process.wait(timeout=900)
        finally:
            process.kill()
            print(log.read_text())
    assert process.returncode == 0
    return log.read_text()


def compare(folder):
    local, remote = study_in(folder / "local"), study_in(folder / "remote")
    local.run()
    with cluster(folder):
        output = run_with_one_job_cancelled(remote)
        submitted = jobs()
        print(*submitted, sep="\n")
        assert remote.run(*ON_SLURM).jobs == {}, "a finished study ran again"

    cases = list(local.comparison())
    assert list(remote.comparison()) == cases
    assert [job["state"] for job in submitted] == ["CANCELLED"] + ["COMPLETED"] * len(cases)
    assert megabytes(submitted[-1]) >= 1.99 * megabytes(submitted[0]), "the retry got no more memory"
    assert {job["cpus"] for job in submitted} == {"1", "2"}
    assert "short is infeasible" in output
    for case in cases:
        assert remote.summary(case) | {"timing": None} == local.summary(case) | {"timing": None}, case
        assert (remote.results / case / "report.html").exists(), case
        assert case == "short" or remote.tables(case) == local.tables(case), case
    print(f"{output_of('sbatch', '--version')}: {len(cases)} cases equal the local run's, after one retry.")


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
