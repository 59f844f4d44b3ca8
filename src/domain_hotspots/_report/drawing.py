"""Drawing figures/ in a process of its own.

It works while the job builds the page, and nothing that goes wrong in it can cost the report.
"""

import json
import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from domain_hotspots._charts.figure import Charts, Figure
from domain_hotspots._io.files import StrPath

logger = logging.getLogger(__name__)

ASSETS = Path(__file__).with_name("assets")
# From the run's data to its figures. Neither needs a browser.
SCRIPTS = [ASSETS / "run.js", ASSETS / "figures.js"]
_SUFFIXES = (".svg", ".pdf")
_NAMED = 5


class Wanted(NamedTuple):
    name: str
    """That of its files."""
    kind: str
    """One of the `FIGURES` of figures.js."""
    subject: str | int | None = None


def as_json(data: Any) -> str:
    return json.dumps(data, separators=(",", ":"), allow_nan=False)


@contextmanager
def drawing_into(folder: StrPath) -> Iterator[Callable[[dict[str, Any], list[Wanted]], None]]:
    """Yield a function that takes the data and the figures. The block ends once they are drawn."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-P", "-m", __name__, str(folder)]
    # In a conda environment, a job has this package only through the path that Snakemake gave it.
    env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    names: list[str] = []
    with tempfile.TemporaryFile() as errors:
        with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=errors, env=env) as process:

            def draw(data: dict[str, Any], figures: list[Wanted]) -> None:
                names.extend(figure.name for figure in figures)
                assert process.stdin
                # A broken pipe shows in the figures that are missing.
                with suppress(BrokenPipeError), process.stdin as pipe:
                    pipe.write(f"{as_json(figures)}\n{as_json(data)}".encode())

            yield draw
        errors.seek(0)
        said = errors.read().decode(errors="replace")
    files = [name + suffix for name in names for suffix in _SUFFIXES]
    if missing := [name for name in files if not Path(folder, name).is_file()]:
        logger.info("Drawing the figures gave: %s", said)
        logger.warning(
            "%d of %d files of figures/ could not be drawn, such as %s. The report's log says why.",
            *(len(missing), len(files), ", ".join(missing[:_NAMED])),
        )


def _draw_from_stdin(folder: Path) -> None:
    Charts()  # The engine loads while the job is still reading.
    if not (wanted := sys.stdin.readline()):
        return
    for drawn in Charts(sys.stdin.read(), *SCRIPTS).call("drawAll", json.loads(wanted)):
        try:
            for suffix in _SUFFIXES:
                Figure(drawn["svg"]).save(folder / (drawn["name"] + suffix))
        except Exception as error:
            print(f"{drawn['name']}: {drawn.get('error', error)}", file=sys.stderr)


if __name__ == "__main__":
    _draw_from_stdin(Path(sys.argv[1]))
