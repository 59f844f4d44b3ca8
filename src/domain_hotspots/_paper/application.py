"""The paper's application to real counts, for any table of them: Tables 8 and 9, and Figure 6."""

from collections.abc import Mapping
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from domain_hotspots._calling.counts_table import read_counts
from domain_hotspots._calling.two_stage import call_domains
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._output.tables import write_tsv
from domain_hotspots._paper.figures import draw_domains
from domain_hotspots._stats.method import CUTOFF_RULES, MODELS

_KEY = ["domain", "model", "cutoff_rule"]
_ESTIMATES = ["N", "K", "eta", "lambda", "theta", "pi0", "C", "D", "status", "converged"]
_REJECTIONS = ["one_stage", "two_stage", "storey", "status"]


def compare_methods(counts: pd.DataFrame, **settings: Any) -> pd.DataFrame:
    """The rows of domains.tsv for every model and both cut-off rules, in the paper's order."""
    tables = [
        call_domains(counts, model=model, cutoff=rule, **settings)[0]
        for model, rule in product(MODELS, CUTOFF_RULES)
    ]
    return pd.concat(tables).sort_values("domain", kind="stable", ignore_index=True)


def write_application(
    counts_file: StrPath,
    settings: Mapping[str, Any],
    *,
    synthetic: bool,
    table_8: StrPath,
    table_9: StrPath,
    figure_6: StrPath,
) -> None:
    counts = read_counts(counts_file)
    fits = compare_methods(counts, **settings)
    write_tsv(fits[_KEY + _ESTIMATES], table_8)
    write_tsv(fits[_KEY + _REJECTIONS], table_9)
    _, positions = call_domains(counts, model="zigp", cutoff="c1", **settings)
    draw_domains(positions, "Synthetic demo" if synthetic else Path(counts_file).name, figure_6)
