"""What the charts are drawn from. The page, figures/ and `plot` all get it from here."""

from collections.abc import Callable, Collection
from functools import partial
from operator import call
from typing import Any

import numpy as np

from domain_hotspots._cores import begin_on
from domain_hotspots._report.calls import describe_calls
from domain_hotspots._report.domains import (
    LEVELS,
    describe_domains,
    describe_histograms,
    describe_spans,
)
from domain_hotspots._report.genes import describe_genes, describe_sites
from domain_hotspots._report.overview import describe_overview
from domain_hotspots._report.run import Run, dataset
from domain_hotspots._stats.arrays import Ints

_NO_LIMIT = 1e300  # JSON has no infinity.


def describe_run(
    run: Run,
    domains: Collection[str],
    known: Ints | None = None,
    *,
    overview: bool = True,
    cores: int = 1,
) -> dict[str, Any]:
    """`domains` get a histogram, as those with a hotspot do."""
    parts: dict[str, Callable[[], Any]] = {
        "overview": partial(describe_overview, run) if overview else dict,
        "domains": partial(describe_domains, run),
        "spans": partial(describe_spans, run),
        "histograms": partial(describe_histograms, run, {*run.hotspots["domain"], *domains}),
    }
    _ = run.proteome  # What both sides need is made before they part.
    with begin_on(cores, call, list(parts.values())) as finish:
        _ = run.mutated
        with begin_on(cores, describe_sites, [run]) as finish_sites:
            genes, calls = describe_genes(run), describe_calls(run, known)
            [sites] = finish_sites()
        found = dict(zip(parts, finish(), strict=True))
    return {
        "synthetic": run.provenance["synthetic"],
        "fdr": run.settings["fdr"],
        "classes": run.classes,
        "hasIndels": run.has_indels,
        "cohorts": {
            "name": list(map(run.mask, run.cohorts)),
            "patients": run.cohort_sizes.tolist(),
        },
        "genes": genes | sites,
        "domains": found["domains"],
        "levels": LEVELS,
        "spans": found["spans"],
        "histograms": found["histograms"],
        "comparisons": _comparisons(run),
        **calls,
        **found["overview"],
    }


def _comparisons(run: Run) -> list[dict[str, Any]]:
    groups = ["group_a", "group_b"]
    table = run.comparisons.replace(np.inf, _NO_LIMIT)
    return [
        {
            "groups": [run.mask(str(name)) for name in names],
            "rows": dataset(rows.drop(columns=groups)),
        }
        for names, rows in table.groupby(groups, sort=False)
    ]
