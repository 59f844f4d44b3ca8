"""Which figures a run gets as files, and the data of each."""

import logging
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from domain_hotspots._inputs.remote import safe_name
from domain_hotspots._report.calls import Call
from domain_hotspots._report.genes import domain_spans
from domain_hotspots._report.run import Dataset, Run, dataset
from domain_hotspots._report.vega import Figure

logger = logging.getLogger(__name__)

Chart = dict[str, Dataset]

HEATMAP_ROWS = 40
_LABELS = 8
_TITLES = {
    "fates": "The fate of every row",
    "burden": "Mutations per tumour",
    "qq": "Column p-values against the calibrated null",
}


def choose_domains(run: Run, top: int, named: Sequence[str]) -> list[str]:
    """The accessions of the best domains, and of those that are named by accession or by name."""
    table, chosen = run.domains, run.hotspots["domain"].unique()[:top].tolist()
    for name in named:
        fits = table.loc[(table["domain"] == name) | (table["domain_name"] == name), "domain"]
        if fits.empty:
            logger.warning("'report.domains' names %s, which is not in domains.tsv.", name)
        chosen += fits.tolist()
    return list(dict.fromkeys(chosen))


def overview_figures(run: Run, tables: dict[str, pd.DataFrame]) -> list[Figure]:
    """`tables` has the rows of each kind of chart."""
    return [
        _figure(run, kind, _TITLES[kind], {"rows": dataset(table)})
        for kind, table in tables.items()
        if len(table)
    ]


def hotspot_figures(run: Run, data: dict[str, Any], top: int, domains: list[str]) -> list[Figure]:
    """The heatmaps, and plots of `domains`, of their leading genes and of the `top` genes."""
    figures = []
    for name, calls in (("heatmap", data["columns"]), ("residues.heatmap", data["residues"])):
        if calls:
            title = "Hotspots by cohort (a dot: also called in that cohort alone)"
            figures.append((name, title, _heatmap(run, calls[:HEATMAP_ROWS])))

    unflagged = [call["gene_index"] for call in data["residues"] if not call["flags"]]
    proteins = list(dict.fromkeys(unflagged))[:top]
    for domain in domains:
        described = data["profiles"][domain]
        calls = [call for call in data["columns"] if call["domain"] == domain]
        title = f"{run.models['domain_name'][domain]} ({domain})"
        figures.append((f"{domain}.profile", title, _profile(described, calls)))
        figures.append((f"{domain}.histogram", title, described["histogram"]))
        proteins += [call["homologues"]["protein"][0] for call in calls[:1]]
    spans = domain_spans(run)
    # A gene with two proteins has one file, of the better.
    for gene, protein in {str(run.genes[each]): each for each in reversed(proteins)}.items():
        figures.append((f"{gene}.lollipop", gene, _lollipop(run, protein, spans)))
    return [_figure(run, *figure) for figure in figures]


def _figure(run: Run, name: str, title: str, chart: Chart) -> Figure:
    """A name ends in the kind of its chart."""
    return Figure(
        name=safe_name(name.replace("/", "_")),
        kind=name.rpartition(".")[2],
        title=title + " (synthetic data)" * run.provenance["synthetic"],
        datasets=chart,
    )


def _name(call: Call) -> str:
    """A residue, or a column's leading residue."""
    if "residue" in call:
        return f"{call['gene']} {call['ref_aa']}{call['residue']}"
    return call["leading_residues"].split("; ")[0].rpartition(" ")[0]


def _heatmap(run: Run, calls: list[Call]) -> Chart:
    def label(call: Call) -> str:
        name = _name(call)
        return name if "residue" in call else f"{call['domain_name']} {call['position']} ({name})"

    cells = [
        (label(call), run.cohorts[cohort], 100 * patients / sequenced, called)
        for call in calls
        for cohort, patients, sequenced, called in call["by_cohort"]
        if patients
    ]
    table = pd.DataFrame(cells, columns=["hotspot", "cohort", "percent", "called"])
    return {"cells": dataset(table)}


def _profile(described: dict[str, Any], calls: list[Call]) -> Chart:
    columns = pd.DataFrame({name: described[name] for name in ("count", "expected")})
    columns["position"] = columns.index + 1
    labels = columns["position"].map({call["position"]: _name(call) for call in calls})
    called = columns.assign(label=labels).dropna()
    return {
        "columns": dataset(columns.assign(hotspot=labels.notna())),
        "calls": dataset(_with_room(called, "position", len(columns))),
    }


def _lollipop(run: Run, protein: int, spans: pd.DataFrame) -> Chart:
    own, length = (
        run.mutated[run.mutated["protein"] == protein],
        run.proteome.by_protein.lengths[protein],
    )
    is_in = [
        own.index.isin(run.proteome.residue_index(table))
        for table in (run.protein_hotspots, run.hotspot_residues)
    ]
    own = own.assign(
        kind=np.select(is_in, ["hotspot", "in a hotspot column"], "other"),
        label=list(map("{:c}{}".format, run.proteome.letters[own.index].tolist(), own["residue"])),
    )
    spans = spans[spans["protein"] == protein].rename(columns={"start": "residue"})
    names = run.models["domain_name"].to_numpy()[spans["domain"]]
    return {
        "protein": {"residue": [0], "end": [int(length)]},
        "domains": dataset(spans.assign(name=names)),
        "residues": dataset(own[["residue", "count", "kind"]]),
        "labels": dataset(_with_room(own[own["kind"] != "other"], "residue", length)),
    }


def _with_room(points: pd.DataFrame, along: str, length: int) -> pd.DataFrame:
    """Blank the labels that would hide a higher point's."""
    points = points.sort_values("count", ascending=False, kind="stable")
    places = list(
        zip(points[along] / length, np.sqrt(points["count"] / points["count"].max()), strict=True)
    )
    taken: list[tuple[float, float]] = []
    for x, y in places:
        if len(taken) < _LABELS and all(abs(x - a) > 0.1 or abs(y - b) > 0.08 for a, b in taken):
            taken.append((x, y))
    has_room = [place in taken for place in places]
    return points.assign(label=np.where(has_room, points["label"], ""))
