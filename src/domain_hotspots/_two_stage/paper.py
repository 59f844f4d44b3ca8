"""The paper's exhibits: Tables 8 and 9 and Figure 6 for any counts, and Figures 1 to 5."""

import math
from collections.abc import Mapping
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter

from domain_hotspots._io.files import StrPath, atomic
from domain_hotspots._io.output import write_tsv
from domain_hotspots._stats.arrays import Bools, Ints
from domain_hotspots._two_stage.counts_table import read_counts
from domain_hotspots._two_stage.domains import call_domains
from domain_hotspots._two_stage.method import CUTOFF_RULES, MODELS
from domain_hotspots._two_stage.scenarios import Study
from domain_hotspots._two_stage.simulation import draw

_MOST_BARS = 250
_MOST_DOMAINS = 12
_GREY, _ORANGE = "#8c96a0", "#d55e00"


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


def draw_scenarios(study: Study, folder: StrPath) -> None:
    """Write the study's figures, which show the first replicate of each scenario."""
    for name, scenarios in study.figures().items():
        figure, panels = _panels(len(scenarios))
        for scenario, axes in zip(scenarios, panels, strict=True):
            counts, non_null = draw(study, scenario, range(1))
            _histogram(axes, counts[0], non_null[0], labels=("null", "non-null"))
            parameters = (
                f"η = {scenario.eta:g}, λ = {scenario.lam:g}, "
                f"θ = {scenario.theta:g}, π₀ = {scenario.pi0:g}"
            )
            axes.set_title(f"{scenario.name}\n{parameters}", parse_math=False)
        title = (
            f"Simulated counts at {study.positions:,} positions, {study.non_null} where non-null"
        )
        _save(figure, title, Path(folder) / name)


def draw_domains(positions: pd.DataFrame, source: str, path: StrPath) -> None:
    """Write Figure 6 from `call_domains`' positions, for the domains with the most mutations."""
    totals = positions.groupby("domain")["count"].sum()
    shown = sorted(totals.nlargest(_MOST_DOMAINS).index)
    figure, panels = _panels(len(shown))
    for domain, axes in zip(shown, panels, strict=True):
        rows = positions[positions["domain"] == domain]
        labels = ("not called", "two-stage call (ZIGP, C1)")
        _histogram(axes, rows["count"].to_numpy(), rows["two_stage"].to_numpy(), labels)
        axes.set_title(f"{domain}, N = {len(rows):,}", parse_math=False)
    if len(shown) < len(totals):
        source += f": the {len(shown)} most mutated of {len(totals):,} domains"
    _save(figure, source, path)


def _panels(number: int) -> tuple[Figure, list[Axes]]:
    columns = min(number, 3)
    rows = math.ceil(number / columns)
    figure = Figure(figsize=(max(4 * columns, 6), 3 * rows + 0.8), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(number)]


def _histogram(axes: Axes, counts: Ints, marked: Bools, labels: tuple[str, str]) -> None:
    width = counts.max() // _MOST_BARS + 1
    bars = counts // width
    everything = np.bincount(bars)
    edges = np.arange(len(everything) + 1) * width - 0.5
    unmarked = np.bincount(bars[~marked], minlength=len(everything))
    # Overlaid, since stacking misleads on a logarithmic axis.
    for heights, colour, label in zip(
        (unmarked, everything - unmarked), (_GREY, _ORANGE), labels, strict=True
    ):
        axes.stairs(heights, edges, fill=True, color=colour, alpha=0.7, label=label)
    # The zeros would flatten everything else on a linear axis.
    axes.set(yscale="log", ylim=(0.7, max(2 * everything.max(), 12)), ylabel="Positions")
    axes.set_xlabel("Mutations at a position" + (f", in bins of {width:,}" if width > 1 else ""))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.spines[["top", "right"]].set_visible(False)


def _save(figure: Figure, title: str, path: StrPath) -> None:
    figure.suptitle(title, parse_math=False)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=2, frameon=False)
    with atomic(path) as scratch:
        figure.savefig(scratch, format="png", dpi=150)
