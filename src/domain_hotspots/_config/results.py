"""The default results folder, which is named after the inputs and never holds another study's."""

import hashlib
import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from domain_hotspots._config.sheet import cohort_name
from domain_hotspots._output.atomic import read_json, write_text

Cohorts = str | list[str] | None

# provenance.json says whose a folder is, but a run that stops early has none.
_CLAIM = Path("work", "claim.json")


def default_results(cohorts: Cohorts) -> str:
    """`results/` and the first input's name, with a digest of the inputs if that is taken."""
    name = cohort_name(cohorts if isinstance(cohorts, str) else cohorts[0]) if cohorts else "demo"
    plain = Path("results", re.sub(r"[^\w-]+", "_", name).strip("_") or "run")
    inputs = _inputs(cohorts)
    digest = hashlib.sha256(json.dumps(inputs).encode()).hexdigest()[:8]
    own = plain.with_name(f"{plain.name}-{digest}")
    return str(own if own.exists() or _owner(plain) not in (None, inputs) else plain)


def claim_results(config: Mapping[str, Any]) -> None:
    claim = {"settings": {"cohorts": config.get("cohorts")}}
    write_text(json.dumps(claim), config["results"] / _CLAIM)


def _inputs(cohorts: Cohorts) -> list[str]:
    """A sheet goes by its place, so it may grow. Paths are relative, so the project may move."""
    names = [cohorts] if isinstance(cohorts, str) else cohorts or []
    return sorted({os.path.relpath(Path(name).expanduser().resolve()) for name in names})


def _owner(folder: Path) -> list[str] | None:
    for record in (folder / "provenance.json", folder / _CLAIM):
        with suppress(OSError, ValueError, KeyError):
            return _inputs(read_json(record)["settings"].get("cohorts"))
    return None
