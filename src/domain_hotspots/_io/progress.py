"""Progress: a bar on a terminal, and a plain line in the log at every 5%."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

logger = logging.getLogger(__name__)


@contextmanager
def progress(label: str, total: int, unit: str, done: int = 0) -> Iterator[Callable[[int], None]]:
    """Yield a function that takes the size of each step. A `total` of 0 means unknown."""

    def advance(step: int) -> None:
        nonlocal done
        if total and 20 * (done + step) // total > 20 * done // total:
            logger.info("%s: %d%%.", label, 100 * (done + step) // total)
        done += step
        bar.update(step)

    style = {"unit": f" {unit}", "unit_scale": unit == "bytes", "leave": False, "disable": None}
    with tqdm(desc=label, total=total or None, initial=done, delay=1, **style) as bar:
        yield advance
