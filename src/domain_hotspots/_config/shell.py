"""What Snakemake writes into shell commands without the quoting that a shell needs."""

import re
import shlex
import sys
from collections.abc import Iterable
from pathlib import Path

from domain_hotspots._errors import UserError

# Python's repr, with which a job script is written, is safe in a shell but for these.
_UNSAFE = re.compile(r"""["\\\n]|^'|'.*[$`]|[$`].*'""")


def quote_interpreter() -> None:
    """Let jobs start though Python's path has a space. Snakemake only ever gives it to a shell."""
    if Path(sys.executable).exists():  # Or else it has been quoted already.
        # Part by part, since Snakemake also takes the folder from it.
        sys.executable = "/".join(part and shlex.quote(part) for part in sys.executable.split("/"))


def check_cluster_paths(paths: Iterable[object]) -> None:
    """A cluster's job script names the job's files, so no name may be able to run as a command."""
    for path in map(str, paths):
        if _UNSAFE.search(path):
            raise UserError(
                f"{path}: Snakemake cannot pass this name safely to a cluster's shell. Rename it "
                "without quotes and backslashes."
            )
