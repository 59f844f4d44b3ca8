"""Starting a workstation's jobs from one Python that has imported their modules already.

Importing pandas and SciPy takes longer than most jobs of a small run. The worker does it once, and
forks for each job. A job is still a process of its own, and runs the script that a cluster would.
"""

import gc
import os
import pickle
import runpy
import select
import signal
import socket
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path

_PYTHON = sys.executable  # Before it is quoted for Snakemake's shell.
# A short job is followed within this time by another, which a long import would hold up.
_QUIET_SECONDS = 0.25
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMEXPR_NUM_THREADS")
# NumPy and Arrow then reuse each other's freed memory, and fresh pages are slow to get.
_ONE_HEAP = {
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    "GLIBC_TUNABLES": ":".join(
        f"glibc.malloc.{setting}"
        for setting in (
            "arena_max=1",
            "hugetlb=1",
            f"mmap_threshold={2**25}",
            f"trim_threshold={2**28}",
        )
    ),
}


class Worker:
    def __init__(self, modules: Iterable[str]) -> None:
        """It imports `modules`, in their order, whenever no job waits to start."""
        self._orders, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with theirs:
            self._process = subprocess.Popen(
                [_PYTHON, "-P", "-m", __name__, str(theirs.fileno()), *modules],
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                # A library's pool of threads would not survive the fork.
                env=_ONE_HEAP | os.environ | dict.fromkeys(_THREADS, "1"),
            )

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def expect(self, modules: Iterable[str]) -> None:
        """Have it import these too."""
        with suppress(ConnectionError):
            self._orders.send(" ".join(modules).encode() + b" ")

    def run(
        self,
        script: Path,
        modules: Sequence[str],
        names: Mapping[str, object],
        threads: int,
        scratch: str | None,
    ) -> bool:
        """Run `script`, which imports `modules`, with the globals `names`. True if it succeeds."""
        env = (
            os.environ
            | dict.fromkeys(_THREADS, str(threads))
            | ({"TMPDIR": scratch} if scratch else {})
        )
        ours, theirs = socket.socketpair()
        with ours, suppress(ConnectionError):
            with theirs:
                socket.send_fds(
                    self._orders, [" ".join(modules).encode() + b" "], [theirs.fileno()]
                )
            ours.sendall(pickle.dumps((str(script), names, env, Path.cwd())))
            return ours.recv(1) == b"\1"  # One that is killed says nothing.
        return False

    def close(self) -> None:
        self._orders.close()
        self._process.wait()


def _serve(orders: socket.socket, coming: list[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the jobs and for Snakemake.
    gc.disable()
    jobs: set[int] = set()
    while True:
        if not (jobs and select.select([orders], [], [], _QUIET_SECONDS)[0]):
            while coming and not select.select([orders], [], [], 0)[0]:
                _import(coming.pop(0))
        modules, descriptors, _, _ = socket.recv_fds(orders, 2**16, 1)
        if not modules:
            break
        if not descriptors:
            coming += modules.decode().split()
            continue
        with socket.socket(fileno=descriptors[0]) as connection:
            for module in modules.decode().split():
                _import(module)
            gc.freeze()  # Or each job's first collection would copy all the memory that they share.
            if not (job := os.fork()):
                try:
                    orders.close()
                    connection.send(bytes([_work(connection)]))
                finally:
                    os._exit(0)
        jobs = {each for each in (*jobs, job) if not os.waitpid(each, os.WNOHANG)[0]}
    # Snakemake has ended. If it was killed, no job may go on writing.
    for job in jobs:
        os.kill(job, signal.SIGKILL)
        os.waitpid(job, 0)


def _import(module: str) -> None:
    with suppress(Exception):  # The job will meet the same error, and say so.
        import_module(module)


def _work(connection: socket.socket) -> bool:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    gc.enable()
    try:
        script, names, env, folder = pickle.load(connection.makefile("rb"))
        os.chdir(folder)
        os.environ.update(env)
        tempfile.tempdir = None
        runpy.run_path(script, names, "__main__")
    except SystemExit as ending:
        return not ending.code
    except Exception:
        traceback.print_exc()
        return False
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
    return True


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])), sys.argv[2:])
    os._exit(0)  # Snakemake waits for us, and there is nothing to tidy.
