"""Drawing Vega-Lite charts as SVG and PDF, in a process of their own.

The converter takes a second to start and never lets go of the interpreter. As a second process it
starts while the job reads its tables, and draws while the job writes the page.
"""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import IO, Any, TypedDict, cast

import vl_convert
import yaml

from domain_hotspots._io.files import StrPath, atomic, write_text

ASSETS = Path(__file__).with_name("assets")
_WIDTH = 640
_CANNOT_WRITE = 2


class Figure(TypedDict):
    name: str
    kind: str
    """One of the charts of charts.yaml."""
    title: str
    datasets: dict[str, dict[str, list[Any]]]


@contextmanager
def drawing_into(folder: StrPath) -> Iterator[Callable[[list[Figure]], object]]:
    """Yield a function that hands over figures. All are drawn by the time that the block ends."""
    command, pipe = [sys.executable, "-P", "-m", __name__, str(folder)], subprocess.PIPE
    # In a conda environment, a job has this package only through the path that Snakemake gave it.
    env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen(command, stdin=pipe, stderr=pipe, env=env, encoding="utf-8") as process:
        stdin, stderr = cast("tuple[IO[str], IO[str]]", (process.stdin, process.stderr))

        # A full pipe holds up only this thread. A broken one shows in the process's own error.
        with suppress(BrokenPipeError), stdin, ThreadPoolExecutor(1) as sender:
            yield lambda figures: sender.submit(print, json.dumps(figures), file=stdin, flush=True)
        message = stderr.read().strip()
    if process.returncode:
        raise (OSError if process.returncode == _CANNOT_WRITE else RuntimeError)(message)


def _draw_from_stdin(folder: Path) -> None:
    specifications = yaml.safe_load((ASSETS / "charts.yaml").read_text(encoding="utf-8"))
    vl_convert.svg_to_pdf(vl_convert.vegalite_to_svg({"mark": "text"}))  # To start it.
    folder.mkdir(parents=True, exist_ok=True)
    for figure in chain.from_iterable(map(json.loads, sys.stdin)):
        chart = {
            "width": _WIDTH,
            **specifications["charts"][figure["kind"]],
            "config": specifications["config"],
            "title": figure["title"],
            "datasets": {name: _rows(columns) for name, columns in figure["datasets"].items()},
        }
        svg = vl_convert.vegalite_to_svg(chart, allowed_base_urls=[])
        write_text(svg, folder / f"{figure['name']}.svg")
        with atomic(folder / f"{figure['name']}.pdf") as scratch:
            scratch.write_bytes(vl_convert.svg_to_pdf(svg))


def _rows(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


if __name__ == "__main__":
    try:
        _draw_from_stdin(Path(sys.argv[1]))
    except OSError as error:
        sys.stderr.write(str(error))
        sys.exit(_CANNOT_WRITE)
