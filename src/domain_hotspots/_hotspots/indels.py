"""In-frame indels, called as regions: flags, and the tables. `indel_null` has the model."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from domain_hotspots._hotspots.columns import LEAST_P
from domain_hotspots._hotspots.fields import as_text, listed
from domain_hotspots._hotspots.flags import NOISY, Finding, Flags, Inspected, name_flags
from domain_hotspots._hotspots.indel_null import FEWEST_PATIENTS, Regions, judge_regions
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._hotspots.tables import Calls
from domain_hotspots._schemas.indels import INDEL_HOTSPOTS, INDEL_PATIENTS
from domain_hotspots._stats.arrays import Ints, ranges

# The flags that judge a region's rows as they would a residue's.
_OF_ROWS = ("in_normal", "low_fraction", "in_population", NOISY, "one_centre")


class IndelTables(NamedTuple):
    indel_hotspots: pd.DataFrame
    indel_patients: pd.DataFrame


def call_indels(calls: Calls, fdr: float) -> IndelTables:
    """The regions of the run whose residues are `calls`."""
    observed, hotspots = calls.observed, calls.trusted
    if observed.indels.empty:
        return IndelTables(
            *(each.arrow().empty_table().to_pandas() for each in (INDEL_HOTSPOTS, INDEL_PATIENTS))
        )
    regions = Regions.join(observed.indels, observed.proteome)
    if "inframe" in observed.classes:  # No indel may speak for itself.
        hotspots = np.setdiff1d(hotspots, observed.indels["first"])
    flags = _flag(regions, hotspots, calls)
    marks = flags.marks()
    judged = judge_regions(regions, hotspots, marks > 0, fdr).assign(flags=name_flags(marks))
    called = judged[judged["q_value"] <= fdr].sort_values("lfdr", kind="stable")
    return _tables(called, regions, flags, calls)


def region_names(regions: pd.DataFrame) -> pd.Series:
    """Such as `EGFR 746-759`."""
    gene, start, end = (regions[name].astype("str") for name in ("gene", "start", "end"))
    return gene + " " + start + "-" + end


def region_of(rows: pd.DataFrame, regions: pd.DataFrame) -> Ints:
    """For each placed row, the place of the first region that it overlaps as an indel, or -1."""
    spans = rows.reindex(columns=["protein", "residue", "residue_end"]).reset_index(drop=True)
    spans = spans[(rows["class"] == "inframe").to_numpy(bool, na_value=False)].dropna(
        subset="residue"
    )
    numbered = regions[["protein", "start", "end"]].assign(region=np.arange(len(regions)))
    text = {"protein": "str"}
    pairs = spans.astype(text).reset_index(names="row").merge(numbered.astype(text))
    last = pairs["residue_end"].fillna(pairs["residue"])
    pairs = pairs[(pairs["residue"] <= pairs["end"]) & (last >= pairs["start"])]
    found = pairs.groupby("row")["region"].min().reindex(range(len(rows)), fill_value=-1)
    return found.to_numpy(np.int64)


def _flag(regions: Regions, hotspots: Ints, calls: Calls) -> Flags:
    """Each region stands as its first residue, and each of its changes as a new amino acid."""
    rows, table = regions.indels, regions.table
    as_residues = replace(
        calls.mutations,
        rows=rows.assign(residue_index=rows["start"], alt_aa=rows["change"]),
        mutated=table["start"].to_numpy(),
        which=rows["region"].to_numpy(),
        counts=table["count"].to_numpy(),
        protein=table["protein"].to_numpy(),
    )
    chosen = as_residues.counts >= FEWEST_PATIENTS
    inspected = Inspected(as_residues, chosen, calls.flags.inspected.standard)
    if not chosen.any():
        return Flags(inspected, {})
    found = Flags.find(inspected, _OF_ROWS).findings
    # A noisy cohort's artefacts repeat themselves exactly, and do not seek out drivers' proteins.
    in_driver = np.isin(table["protein"][chosen], regions.proteome.protein[hotspots])
    is_explained = found[NOISY].raised & inspected.have_one_change & ~in_driver
    found[NOISY] = found[NOISY]._replace(raised=is_explained)
    words = "most of its patients' changes lie in a run or a repeat"
    in_repeat = Finding(table["is_repeat"].to_numpy()[chosen], words)
    return Flags(inspected, {"low_complexity": in_repeat} | found)


def _tables(called: pd.DataFrame, regions: Regions, flags: Flags, calls: Calls) -> IndelTables:
    observed, proteome = calls.observed, regions.proteome
    protein, rows = called["protein"].to_numpy(), regions.indels
    rows = rows[rows["region"].isin(called.index)]
    before = proteome.by_protein.starts[protein] - 1
    evidence = [flags.evidence(*each) for each in called[["start", "flags"]].to_numpy()]
    table = called.assign(
        gene=observed.genes.array.take(protein),
        protein=proteome.accessions.take(protein),
        start=(called["start"] - before).astype(np.int32),
        end=(called["end"] - before).astype(np.int32),
        # An inferred panel lacks a gene in which only indels were seen.
        sequenced=np.maximum(observed.coverage.sequenced(protein), called["count"]),
        q_value=called["q_value"].clip(LEAST_P),
        lfdr=called["lfdr"].clip(LEAST_P),
        changes=listed(rows["region"], rows["change"]),
        cohorts=listed(rows["region"], rows["cohort"]),
        flag_evidence=as_text(evidence),
    )
    table = table.join(_domains(called, region_names(table), proteome))
    table = table.fillna(dict.fromkeys(INDEL_HOTSPOTS.of_type("string"), ""))

    carriers = rows[["region", "change", "cohort", "patient", "sample"]].set_index("region")
    patients = table[["gene", "protein", "start", "end"]].join(carriers.astype("str").fillna(""))
    patients = patients.sort_values(["gene", "start", "cohort", "patient"], ignore_index=True)
    return IndelTables(
        table[INDEL_HOTSPOTS.names].reset_index(drop=True), patients[INDEL_PATIENTS.names]
    )


def _domains(called: pd.DataFrame, names: pd.Series, proteome: Proteome) -> pd.DataFrame:
    """The domain, columns and relatives of each region that fills a column."""
    sizes = (called["end"] - called["start"] + 1).to_numpy()
    residue, column = proteome.columns_of(ranges(called["start"].to_numpy(), sizes))
    region = called.index.to_numpy().repeat(sizes)[residue]
    filled = proteome.name_columns(column).assign(
        region=region, protein=called["protein"][region].array, column=column
    )
    spans = filled.groupby(["region", "domain", "domain_name"], observed=True).agg(
        position_start=("position", "min"),
        position_end=("position", "max"),
        columns=("position", "size"),
    )
    spans = spans.astype("Int64").reset_index().astype({"domain": "str", "domain_name": "str"})
    best = spans.sort_values("columns", ascending=False, kind="stable").drop_duplicates("region")

    pairs = filled.merge(filled, on="column", suffixes=("", "_other"))
    pairs = pairs[pairs["protein"] != pairs["protein_other"]]
    relatives = listed(pairs["region"], names[pairs["region_other"]], counted=False)
    return best.set_index("region").assign(relatives=relatives.reindex(best["region"]))
