"""What every workflow job shares: its log, how it fails, and its share of the work."""

import fcntl
import gc
import logging
import os
import re
import resource
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from domain_hotspots._errors import UserError

logger = logging.getLogger("domain_hotspots")

# The level of what a job infers about the user's data. The summary repeats it, as it does warnings.
INFERRED = 25
logging.addLevelName(INFERRED, "INFERRED")
# What starts a line that is worth seeing while the run goes on, such as the time that it will take.
NOTE = "Note: "
BUG = "This is a bug in domain-hotspots. Please report it, with the job's log."

# In the environment, so that a job's own child processes have it too.
_LOG_VARIABLE = "DOMAIN_HOTSPOTS_JOB_LOG"
_RECORD = re.compile(r"(?m)^\d{4}-\d\d-\d\d [\d:,]+ ([A-Z]+) ")


@contextmanager
def job(log: str) -> Iterator[None]:
    """Log everything to the file `log`, and warnings and errors to the terminal as well."""
    started = time.monotonic()
    to_file = logging.FileHandler(log, mode="w", encoding="utf-8")
    to_file.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    assert to_file.stream
    with suppress(OSError):  # This tells a later run that the job is still going.
        fcntl.flock(to_file.stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
    os.environ[_LOG_VARIABLE] = str(Path(log).resolve())
    to_terminal = logging.StreamHandler()
    to_terminal.setLevel(logging.WARNING)
    to_terminal.setFormatter(logging.Formatter("%(levelname)s: %(message)s"))
    logging.basicConfig(handlers=[to_file, to_terminal], force=True)
    logger.setLevel(logging.INFO)
    # Jobs make many small objects and few cycles, so frequent collections only cost time.
    gc.set_threshold(200_000)
    try:
        yield
    except (UserError, OSError) as error:
        logger.error("%s", error)
        sys.exit(2)
    except Exception:
        logger.exception(BUG)
        sys.exit(1)
    gc.freeze()  # Nor need Python look through them all as it exits.
    usage = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    seconds = sum(each.ru_utime + each.ru_stime for each in usage)
    mebibytes = max(each.ru_maxrss for each in usage) >> (20 if sys.platform == "darwin" else 10)
    elapsed = time.monotonic() - started
    logger.info("Used %.1f s of CPU and %d MiB, in %.1f s.", seconds, mebibytes, elapsed)


def is_job_of(folder: Path) -> bool:
    """Whether this process is a job of the run that writes the results `folder`."""
    return Path(os.environ.get(_LOG_VARIABLE, "")).is_relative_to((folder / "logs").resolve())


def read_log(log: Path) -> list[tuple[str, str]]:
    """The level and the message of each record. A job that has yet to start has none."""
    try:
        _, *fields = _RECORD.split(log.read_text(encoding="utf-8", errors="replace"))
    except FileNotFoundError:
        return []
    return list(zip(fields[::2], map(str.rstrip, fields[1::2]), strict=True))


def shard_of(name: str) -> slice:
    """Every n-th item, for a shard that Snakemake names like "2-of-4"."""
    number, shards = map(int, name.split("-of-"))
    return slice(number - 1, None, shards)


def print_summary(summary: Path, since: float) -> None:
    """Print the summary if this run wrote it: another target may have left an older one."""
    if summary.is_file() and summary.stat().st_mtime >= since:
        print(f"\n{summary.read_text(encoding='utf-8')}", file=sys.stderr)
