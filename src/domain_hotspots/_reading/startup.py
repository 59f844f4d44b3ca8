"""A quick start for read jobs, of which a run has one for each cohort."""

import sys
from importlib.abc import MetaPathFinder


class _NoPandas(MetaPathFinder):
    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError("This job runs without pandas.", name=name)


def hide_pandas() -> None:
    """Arrow imports pandas if it can, which takes longer than reading a typical cohort."""
    sys.meta_path.insert(0, _NoPandas())
