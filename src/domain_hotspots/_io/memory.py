"""Giving freed memory back to the system, between the steps of a large job."""

import ctypes
import resource
from contextlib import suppress

import pyarrow as pa

# In KiB, on Linux. A smaller job would gain little, and lose time in asking for the memory again.
_LARGE_JOB = 2**20


def release_memory() -> None:
    """Arrow and the C library both keep what was freed: a fifth of a job of ten million rows."""
    if resource.getrusage(resource.RUSAGE_SELF).ru_maxrss < _LARGE_JOB:
        return
    pa.default_memory_pool().release_unused()
    with suppress(AttributeError):  # Only glibc has it.
        ctypes.CDLL(None).malloc_trim(0)
