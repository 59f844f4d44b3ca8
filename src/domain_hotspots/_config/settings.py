"""A run's complete config: the user's keys over the defaults."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from domain_hotspots._config.results import default_results
from domain_hotspots._config.schema import Schema, checked
from domain_hotspots._errors import UserError


def complete_config(
    given: Mapping[str, Any], defaults: Mapping[str, Any], schema: Schema
) -> dict[str, Any]:
    """Check the config and fill it in. It has no `cohorts` only if the run is the demo.

    The demo is what no setting means, and not a set of defaults, so none of it can leak.
    """
    config = checked(_overlay(defaults, given), schema, "config")
    cohorts = config.get("cohorts")
    config.setdefault("reference", "human" if cohorts else "demo")
    if cohorts is None and config["reference"] != "demo":
        raise UserError(
            "config: 'reference' is set but 'cohorts' is not. Set 'cohorts' to a sheet with the "
            "columns cohort and source, or name mutation files after `domain-hotspots run`."
        )
    if "results" not in config:
        config["results"] = default_results(cohorts)
    if any(brace in config["results"] for brace in "{}"):
        raise UserError(
            f"config: 'results' is {config['results']}, but Snakemake reads braces in a path as "
            "wildcards. Choose a folder without them."
        )
    for key in ("results", "cache"):
        config[key] = str(Path(config[key]).expanduser())
    return config


def _overlay(base: Mapping[str, Any], top: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in top.items():
        if isinstance(value, Mapping):
            below = base.get(key)
            value = _overlay(below if isinstance(below, Mapping) else {}, value)
        merged[key] = value
    return merged
