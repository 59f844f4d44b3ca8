"""Which figures there are: those of figures/, and any one by its name."""

import logging
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

import pandas as pd

from domain_hotspots._charts.figure import Charts, Figure
from domain_hotspots._errors import UserError
from domain_hotspots._inputs.remote import safe_name
from domain_hotspots._reference.genes import Kind, fold_name
from domain_hotspots._report.data import describe_run
from domain_hotspots._report.drawing import SCRIPTS, Wanted, as_json
from domain_hotspots._report.run import Run
from domain_hotspots._results.results import Results

logger = logging.getLogger(__name__)

_OF_A_SUBJECT = ["lollipop", "profile", "histogram"]
_OF_THE_RUN = ["oncoprint", "residues.heatmap", "heatmap", "fates", "burden", "qq"]


def plot(results: Results, name: str) -> Figure:
    """The figure of a gene or a domain, or that of figures/ with this name."""
    run = Run(results.folder)
    if name in _OF_THE_RUN or name.endswith(".comparison"):
        data = describe_run(run, [])
        figures = {each.name: each for each in run_figures(data)}
        if name not in figures:
            raise UserError(
                f"{run.folder}: has nothing to draw as {name}. It has {', '.join(figures)}."
            )
        _, kind, subject = figures[name]
    else:
        stem, _, kind = name.rpartition(".")
        _, kind, subject = (
            _subject(run, stem, kind) if kind in _OF_A_SUBJECT else _subject(run, name, "")
        )
        data = describe_run(run, [str(subject)] if kind == "histogram" else [], overview=False)
    return Charts(as_json(data), *SCRIPTS).draw("figure", kind, subject)


def _subject(run: Run, name: str, kind: str) -> Wanted:
    """A gene's own symbol comes first, then a domain, and then a gene's other names."""
    genes = [] if kind in ("profile", "histogram") else find_genes(run, name)
    domains = [] if kind == "lollipop" else find_domains(run, name)
    if genes and (not domains or fold_name(name) == fold_name(run.genes[genes[0]])):
        found = {run.proteins["protein"][row]: Wanted(name, "lollipop", row) for row in genes}
    else:
        found = {domain: Wanted(name, kind or "profile", domain) for domain in domains}
    if len(found) > 1:
        raise UserError(f"{name} fits {', '.join(found)}. Name one of those.")
    if not found:
        names = {
            each.upper(): each for each in (*run.genes, *run.models["domain_name"], *_OF_THE_RUN)
        }
        close = [names[each] for each in get_close_matches(name.upper(), names, 3, 0.7)]
        raise UserError(
            f"{run.folder}: has no gene or domain {name}. "
            + (f"Did you mean {' or '.join(close)}? " if close else "")
            + f"Name one of its reference, or one of: {', '.join(_OF_THE_RUN)}."
        )
    return next(iter(found.values()))


def find_genes(run: Run, name: str) -> list[int]:
    """The proteins with this accession, or else with this name, of the best kind that has it."""
    if name.upper() in run.proteome.accessions:
        return run.protein_index(pd.Series([name.upper()])).tolist()
    named = run.gene_names[run.gene_names["name"] == fold_name(name)]
    best = next(
        (named[named["kind"] == kind] for kind in Kind if kind in set(named["kind"])), named
    )
    return run.protein_index(best["protein"].dropna().drop_duplicates()).tolist()


def find_domains(run: Run, name: str) -> list[str]:
    names = run.models["domain_name"]
    fits = (names.index.str.lower() == name.lower()) | (names.str.lower() == name.lower())
    return names.index[names == name].tolist() or names.index[fits].tolist()


def choose_domains(run: Run, top: int, named: Sequence[str]) -> list[str]:
    """The accessions of the best domains, and of those that are named."""
    chosen = run.hotspots["domain"].unique()[:top].tolist()
    for name in named:
        if not (fits := find_domains(run, name)):
            logger.warning("'report.domains' names %s, which is not in domains.tsv.", name)
        chosen += fits
    return list(dict.fromkeys(chosen))


def choose_genes(run: Run, top: int, named: Sequence[str], domains: list[str]) -> list[int]:
    """The proteins that are named, those with the best calls, and each domain's leading one."""
    chosen = []
    for name in named:
        if not (fits := find_genes(run, name)):
            logger.warning("'report.genes' names %s, which has no protein in the reference.", name)
        chosen += fits
    unflagged = run.protein_hotspots[run.protein_hotspots["flags"] == ""]
    chosen += run.protein_index(unflagged["protein"].drop_duplicates().head(top)).tolist()
    leading = run.hotspot_residues.drop_duplicates("domain")
    chosen += run.protein_index(leading.loc[leading["domain"].isin(domains), "protein"]).tolist()
    # A gene with two proteins has one file, of the first.
    return run.genes[chosen].drop_duplicates().index.tolist()


def subject_figures(run: Run, genes: list[int], domains: list[str]) -> list[Wanted]:
    return [
        *(_named(run.genes[protein], "lollipop", protein) for protein in genes),
        *(_named(domain, kind, domain) for domain in domains for kind in ("profile", "histogram")),
    ]


def run_figures(data: dict[str, Any]) -> list[Wanted]:
    rows = {"fates": data["fates"]["sizes"], "burden": data["burden"]["cohort"], "qq": data["qq"]}
    has = {name: bool(calls["patients"]) for name, calls in data["calls"].items()}
    return [
        *[Wanted("oncoprint", "oncoprint")] * (has["residues"] or has["regions"]),
        *[Wanted("residues.heatmap", "heatmap", "residues")] * has["residues"],
        *[Wanted("heatmap", "heatmap", "columns")] * has["columns"],
        *(
            _named("_vs_".join(each["groups"]), "comparison", number)
            for number, each in enumerate(data["comparisons"])
        ),
        *(Wanted(kind, kind) for kind in rows if rows[kind]),
    ]


def _named(name: str, kind: str, subject: str | int) -> Wanted:
    return Wanted(safe_name(f"{name}.{kind}".replace("/", "_")), kind, subject)
