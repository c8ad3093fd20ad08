"""A process that has the libraries imported, and forks itself for each job of a local run.

Snakemake starts a new interpreter for every job, and importing pandas and Pyomo takes longer than solving a
small case. So the job's process only hands its work over, and waits. The work still gets a fresh process.
Where there is no such server (on a cluster, or outside Linux), the job does the work itself.
"""

import atexit
import os
import pickle
import select
import signal
import socket
import struct
import subprocess
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

ADDRESS = "GRIDLOOM_WARM_SOCKET"
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
STARTED = b"s"
DIED = -1


def start() -> None:
    """The server lives as long as this process does, however that ends."""
    if sys.platform != "linux":
        return
    name = f"gridloom-{os.urandom(16).hex()}"
    with _reported("could not start"), socket.socket(socket.AF_UNIX) as listener:
        listener.bind(f"\0{name}")  # abstract, so a kill leaves no file behind
        listener.listen()
        command = [sys.executable, "-P", "-m", __name__, str(listener.fileno())]
        server = subprocess.Popen(
            command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()], env=os.environ | ONE_THREAD
        )
        atexit.register(server.communicate)
        os.environ[ADDRESS] = name


def hand_over(prepare: Callable[[], object], work: Callable[[], int]) -> int | None:
    """The status that `work` returned, or DIED, or None if no server took it.

    The server itself calls `prepare`, so what that imports is there for later jobs too.
    """
    if ADDRESS not in os.environ:
        return None
    answer = b""
    with _reported("cannot be reached"), socket.socket(socket.AF_UNIX) as server:
        server.connect(f"\0{os.environ[ADDRESS]}")
        if _is_ours(server):
            server.sendall(pickle.dumps((prepare, work, dict(os.environ))))
            try:
                while len(answer) < 2 and (byte := server.recv(1)):
                    answer += byte
            except KeyboardInterrupt:
                server.recv(1)  # the work got Ctrl-C too, and may first write its best solution
                os._exit(130)
    if not answer:
        return None
    return answer[1] if len(answer) == 2 else DIED


@contextmanager
def _reported(what: str) -> Iterator[None]:
    """No job is lost to a fault here, since it then does the work itself."""
    try:
        yield
    except Exception as error:
        message = f"The process that keeps the libraries loaded {what} ({error!r}), so jobs start slowly."
        print(message, file=sys.stderr, flush=True)


def _is_ours(peer: socket.socket) -> bool:
    _, user, _ = struct.unpack("iII", peer.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))
    return user == os.geteuid()


def _serve(listener: socket.socket) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    children: set[int] = set()
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        children = {child for child in children if not os.waitpid(child, os.WNOHANG)[0]}
        client, _ = listener.accept()
        with client, _reported("could not take a job"):
            if _is_ours(client):
                with client.makefile("rb") as stream:
                    prepare, work, environment = pickle.load(stream)
                prepare()
                if not (child := os.fork()):
                    listener.close()
                    _work_for(client, work, environment)
                children.add(child)
    for child in children:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)


def _work_for(client: socket.socket, work: Callable[[], int], environment: dict[str, str]) -> NoReturn:
    import fcntl

    try:
        # If the client is killed, the kernel sends SIGIO, which ends this process even inside a solver.
        fcntl.fcntl(client, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(client, fcntl.F_SETFL, os.O_ASYNC)
        client.sendall(STARTED)
        os.environ.update(environment)
        client.sendall(bytes([work()]))
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)
