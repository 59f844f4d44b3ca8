"""Giving freed memory back to the system, between the steps of a large job."""

import ctypes
from contextlib import suppress

import pyarrow as pa


def release_memory() -> None:
    """Arrow and the C library both keep what was freed: a fifth of a job of ten million rows."""
    pa.default_memory_pool().release_unused()
    with suppress(AttributeError):  # Only glibc has it.
        ctypes.CDLL(None).malloc_trim(0)
