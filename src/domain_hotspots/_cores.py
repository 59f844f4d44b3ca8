"""Sharing a job's tasks among its cores.

The helpers are forks, so they see the job's memory without a copy. Threads would not do, since
these tasks spend most of their time in Python itself.
"""

import os
import pickle
import signal
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, BinaryIO, TypeVar

# The libraries of macOS cannot be used after a fork.
CAN_FORK = sys.platform == "linux"
_DIGITS = 8

Item = TypeVar("Item")
Result = TypeVar("Result")


def map_on(cores: int, task: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """`task` of each item, in order. It must not log, and what it changes in memory may be lost."""
    with begin_on(min(cores, len(items)), task, items) as finish:
        return finish()


@contextmanager
def begin_on(
    cores: int, task: Callable[[Item], Result], items: Sequence[Item], shared: object = None
) -> Iterator[Callable[[], list[Result]]]:
    """As `map_on`, but the other cores begin while the block goes on with work of its own.

    It yields the function that joins them and gives the results. Where those refer to the large
    object `shared`, it is not copied. What a helper does not deliver, for whatever reason, is done
    here, so that an error is raised as it would be on one core. A helper that outlives its job
    takes no further item.
    """
    helpers = min(cores - 1, len(items)) if CAN_FORK else 0
    if not helpers:
        yield lambda: list(map(task, items))
        return

    job = os.getpid()

    def take() -> dict[int, Result]:
        done = {}
        # Forks share the file's offset, so each number is read once, and with no lock to be left.
        while job in (os.getpid(), os.getppid()) and (number := tickets.read(_DIGITS)):
            done[int(number)] = task(items[int(number)])
        return done

    def finish() -> list[Result]:
        done = take()
        for pipe in pipes:
            with suppress(EOFError, pickle.UnpicklingError):
                done |= _Unpickler(pipe, shared).load()
        return [done[n] if n in done else task(item) for n, item in enumerate(items)]

    with tempfile.TemporaryFile(buffering=0) as tickets, ExitStack() as stack:
        tickets.write(b"".join(b"%*d" % (_DIGITS, number) for number in range(len(items))))
        tickets.seek(0)
        pipes: list[BinaryIO] = []
        with suppress(OSError):  # The system may allow no more processes.
            pipes.extend(stack.enter_context(_helper(take, shared)) for _ in range(helpers))
        yield finish


@contextmanager
def _helper(work: Callable[[], object], shared: object) -> Iterator[BinaryIO]:
    """The pipe on which a fork sends what `work` gives. The fork ends with the block."""
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as pipe, os.fdopen(writing, "wb") as theirs:
        if not (process := os.fork()):
            try:
                pipe.close()
                _Pickler(theirs, shared).dump(work())
                theirs.flush()
            finally:
                os._exit(0)
        try:
            theirs.close()
            yield pipe
        finally:
            os.kill(process, signal.SIGKILL)
            os.waitpid(process, 0)


class _Pickler(pickle.Pickler):
    def __init__(self, pipe: BinaryIO, shared: object) -> None:
        super().__init__(pipe, pickle.HIGHEST_PROTOCOL)
        self._shared = shared

    def persistent_id(self, value: Any) -> str | None:
        return "shared" if value is self._shared and value is not None else None


class _Unpickler(pickle.Unpickler):
    def __init__(self, pipe: BinaryIO, shared: object) -> None:
        super().__init__(pipe)
        self._shared = shared

    def persistent_load(self, name: Any) -> object:
        return self._shared
