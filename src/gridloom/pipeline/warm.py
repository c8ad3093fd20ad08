"""A process that has the libraries imported, and forks itself for each job of a local run.

Snakemake starts a new interpreter for every job, and importing pandas and Pyomo takes longer than solving a
small case. So the job's process only hands its work over, and waits. The work still gets a fresh process.
Where there is no such server (on a cluster, or outside Linux), the job does the work itself.
"""

import atexit
import gc
import os
import pickle
import select
import signal
import socket
import struct
import subprocess
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from importlib import import_module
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
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        listener.bind(f"\0{name}")  # abstract, so a kill leaves no file behind
        listener.listen()
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | ONE_THREAD,
        )
        atexit.register(server.communicate)
        os.environ[ADDRESS] = name


def hand_over(work: Callable[[], int], modules: Iterable[str]) -> int | None:
    """The status that `work` returned, or DIED, or None if no server took it. `modules` are kept imported."""
    if ADDRESS not in os.environ:
        return None
    answer = b""
    with suppress(OSError), socket.socket(socket.AF_UNIX) as server:
        server.connect(f"\0{os.environ[ADDRESS]}")
        if _is_ours(server):
            server.sendall(pickle.dumps((list(modules), dict(os.environ), pickle.dumps(work))))
            while len(answer) < 2 and (byte := server.recv(1)):
                answer += byte
    if not answer:
        return None
    return answer[1] if len(answer) == 2 else DIED


def _is_ours(peer: socket.socket) -> bool:
    _, user, _ = struct.unpack("iII", peer.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))
    return user == os.geteuid()


def _serve(listener: socket.socket) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    children: set[int] = set()
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        children = {child for child in children if not os.waitpid(child, os.WNOHANG)[0]}
        client, _ = listener.accept()
        # Whatever goes wrong here, the client then does the work itself, and reports it properly.
        with client, suppress(Exception):
            if _is_ours(client):
                with client.makefile("rb") as stream:
                    modules, environment, pickled = pickle.load(stream)
                for module in modules:
                    import_module(module)
                work = pickle.loads(pickled)
                gc.freeze()  # or the child's collector would touch, and so copy, every page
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
        status = work()
        client.sendall(bytes([status]))
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)
