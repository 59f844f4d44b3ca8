"""A finished run as an atlas. Each table is worked out when it is first asked for."""

import json
import logging
import re
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from domain_hotspots._fates import PLACING_FATES, USABLE_FATES
from domain_hotspots._hotspots.coverage import Coverage
from domain_hotspots._hotspots.mutations import read_mutations
from domain_hotspots._hotspots.relatives import CLOSE, Homologues
from domain_hotspots._hotspots.residues import CANDIDATE_LFDR
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.parquet import read_columns, select
from domain_hotspots._io.tables import show_names
from domain_hotspots._results.atlas.changes import CHANGE, read_changes
from domain_hotspots._results.atlas.file import About, Atlas, write_atlas
from domain_hotspots._results.results import Results
from domain_hotspots._schemas.atlas import ATLAS
from domain_hotspots._schemas.catalogues import COLUMN_KEY, RESIDUE_KEY
from domain_hotspots._schemas.fields import TEXT
from domain_hotspots._stats.arrays import codes, group, integers, is_first

logger = logging.getLogger(__name__)

_REFERENCE = ("proteins", "gene_names", "translations", "domains")
_UNNAMED = "other"
_SMALL_COHORT = 10


def export_atlas(results: Results, path: StrPath) -> Atlas:
    atlas = RunAtlas(results, anonymous=True)
    write_atlas(atlas, path)
    if small := [name for name, patients in atlas.cohorts.items() if patients < _SMALL_COHORT]:
        logger.warning(
            "The atlas lists the mutations of each cohort, and %s have fewer than %d patients. "
            "Those could be recognised by someone who knows a few of their mutations.",
            *(show_names(small, 3), _SMALL_COHORT),
        )
    if atlas.about.had_atlas:
        logger.warning(
            "Another atlas gave this run its prior. Its patients stand behind this atlas too, and "
            "a later run cannot be checked for them. Better to export a run with no atlas."
        )
    return atlas


class RunAtlas(Atlas):
    def __init__(self, results: Results, *, anonymous: bool = False) -> None:
        """With `anonymous`, the cohorts whose names could give someone away are pooled."""
        self.name, self.results, self._anonymous = str(results.folder), results, anonymous
        self.reading = results.settings["reading"]
        self._made: dict[str, pa.Table] = {}

    @cached_property
    def about(self) -> About:
        results, patients = self.results, self._coverage.patients
        if not (tested_all := results.has("protein_hotspots.tsv")):
            logger.warning(
                "%s: an earlier version wrote it, and tested only the residues in domain columns. "
                "Run it again to test them all.",
                results.folder,
            )
        has_indels = (self._mutations["class"] == "inframe").any()
        return About(
            made_with=results.provenance["versions"]["domain-hotspots"],
            patients=patients["patient"].nunique(),
            cohorts={str(k): n for k, n in patients.groupby("cohort")["patient"].nunique().items()},
            classes=self.results.classes,
            fdr=self.results.settings["fdr"],
            tested_indels=bool(results.has("indel_hotspots.tsv") and has_indels),
            tested_outside_columns=tested_all,
            had_atlas=self.prior is not None,
            is_human=self.is_human,
            is_synthetic=results.provenance["synthetic"],
        )

    @property
    def is_human(self) -> bool:
        notes = pq.read_metadata(self.results.path("reference/gene_names.parquet")).metadata
        return bool(json.loads(notes.get(b"PANDAS_ATTRS", "{}")).get("is_human"))

    @cached_property
    def prior(self) -> pd.DataFrame | None:
        if "atlas" not in self.results.settings:
            return None
        carried = self.results.table("atlas.parquet")
        return carried if len(carried) else None

    def bases(self) -> dict[str, Any]:
        """Those of the run, if they are still where they were."""
        files: dict[str, list[Path]] = {"genome": [], "annotation": [], "coding": [], "exons": []}
        for entry in self.results.provenance["inputs"]:
            if entry["role"] in files:
                path = Path(self.results.provenance["directory"], entry["path"])
                if not path.exists():
                    logger.warning("%s is gone, which rows with only coordinates need.", path)
                    return {}
                files[entry["role"]].append(path)
        if files["genome"]:
            return {"genome": files["genome"][0], "annotation": files["annotation"][0]}
        if files["coding"] and not files["exons"]:
            from domain_hotspots._inputs.download import fetch_exons  # It imports an HTTP client.

            files["exons"] = fetch_exons(self.results.settings)
        return {"coding": files["coding"], "exons": files["exons"]}

    def arrow(self, name: str, **among: Iterable[str]) -> pa.Table:
        if name == "numbering":  # Sifted first, since a file asks for few of a run's genes.
            return self._numbering(**among)
        return super().arrow(name, **among)

    def _whole(self, name: str) -> pa.Table:
        if name not in self._made:
            declared = ATLAS[name]
            if name in _REFERENCE:
                path = self.results.path(f"reference/{name}.parquet")
                self._made[name] = read_columns(path, declared.names, [])
            else:
                frame = getattr(self, f"_{name}")[declared.names]
                self._made[name] = pa.Table.from_pandas(frame, preserve_index=False)
        return self._made[name]

    @cached_property
    def _sequencing(self) -> Coverage:
        rows = read_mutations(self.results.path("mutations.parquet"))
        return Coverage.find(rows, self.results.classes, self.results.proteome)

    @cached_property
    def _coverage(self) -> Coverage:
        patients = self._sequencing.patients
        patients = patients.assign(cohort=self._renamed(patients["cohort"]))
        return Coverage(patients, self._sequencing.assays)

    def _renamed(self, cohorts: pd.Series) -> pd.Series:
        if not (self._anonymous and self._revealing):
            return cohorts
        return cohorts.astype("str").mask(cohorts.isin(self._revealing), _UNNAMED)

    @cached_property
    def _revealing(self) -> list[str]:
        """A cohort is named after its file unless a sheet names it, and a file after its sample."""
        path = self.results.path("mutations.parquet")
        columns = read_columns(path, ["sample", "patient"], ["sample", "patient"]).columns
        ids = {id for each in columns for id in pc.unique(each.cast(pa.string())).to_pylist() if id}
        sizes = self._sequencing.patients.groupby("cohort")["patient"].nunique()
        found = [
            name
            for name, patients in zip(sizes.index, sizes, strict=True)
            if patients == 1 or re.search(r"[/\\]", name) or not ids.isdisjoint(_phrases(name))
        ]
        if found:
            logger.warning(
                "The atlas calls %s %r, since a cohort's name must not be a path, hold an id or "
                "stand for one patient. To keep cohorts apart, name them in a cohort sheet.",
                *(show_names(found, 3), _UNNAMED),
            )
        return found

    @cached_property
    def _mutations(self) -> pd.DataFrame:
        rows = read_changes(self.results.path("mutations.parquet"))
        rows["cohort"] = self._renamed(rows["cohort"]).astype("category")
        rows["is_counted"] = rows["class"].isin(self.results.classes)
        # Any one counted change stands for a patient at a residue, as in the catalogues.
        keys = [codes(rows[name]) for name in ("patient", "protein")] + [rows["residue"]]
        keys += [np.where(rows["is_counted"], -1, codes(rows[n])) for n in ("class", "change")]
        mutation = group(*keys)
        rows["repeated"] = ~is_first(mutation)
        return rows[is_first(group(mutation, codes(rows["cohort"])))]

    @cached_property
    def _changes(self) -> pd.DataFrame:
        counts = {"count": ("patient", "size"), "repeated": ("repeated", "sum")}
        groups = self._mutations.groupby([*CHANGE, "cohort"], observed=True, as_index=False)
        return groups.agg(**counts)

    @cached_property
    def _commonest(self) -> pd.DataFrame:
        """Each mutated residue with its `count`, and its commonest change, most mutated first."""
        rows = self._mutations[self._mutations["is_counted"] & ~self._mutations["repeated"]]
        keys = [*RESIDUE_KEY, "gene", "ref_aa", "change"]
        table = rows.groupby(keys, observed=True).size().reset_index(name="best_known_count")
        table["count"] = table.groupby(RESIDUE_KEY)["best_known_count"].transform("sum")
        table = table.sort_values(["count", "best_known_count"], ascending=False, kind="stable")
        table = table.drop_duplicates(RESIDUE_KEY).astype(
            dict.fromkeys({*keys} - {"residue"}, "str")
        )
        residue = table["ref_aa"] + table["residue"].astype("str")
        change = table["change"].where(table["change"].str.len() > 1, residue + table["change"])
        gene = table["gene"] + " "
        return table.assign(hotspot=gene + residue, best_known=gene + change)

    @cached_property
    def _residues(self) -> pd.DataFrame:
        """An earlier release kept the evidence only of what it called."""
        results = self.results
        if results.has("residues.parquet"):
            table = results.residues.sort_values(RESIDUE_KEY)
            return table.assign(likely=table["lfdr"] <= CANDIDATE_LFDR).fillna({"reasons": ""})
        if results.has("protein_hotspots.tsv"):
            called = results.protein_hotspots[[*RESIDUE_KEY, "lfdr", "q_value", "flags"]]
        else:
            members = results.hotspot_residues
            called = members[~members["rare"]].merge(
                results.hotspots[[*COLUMN_KEY, "q_value", "flags"]]
            )
            called = called[[*RESIDUE_KEY, "q_value", "flags"]].drop_duplicates(RESIDUE_KEY)
        table = (
            self._commonest[[*RESIDUE_KEY, "count"]]
            .merge(called, how="left")
            .sort_values(RESIDUE_KEY)
        )
        table = table.assign(called=table["q_value"].notna(), likely=False, reasons="").fillna(
            {"flags": ""}
        )
        return table.reindex(columns=ATLAS["residues"].names)

    @cached_property
    def _homologues(self) -> pd.DataFrame:
        called = self._residues.loc[self._residues["called"], [*RESIDUE_KEY, "q_value", "flags"]]
        called = self._commonest.merge(called.astype({"protein": "str"}))
        sources = pd.concat([called, self._called_in_prior()], ignore_index=True)
        sources = sources[sources["flags"] == ""].drop_duplicates(RESIDUE_KEY)
        proteome = self.results.proteome
        pairs = Homologues(proteome).of(proteome.residue_index(sources))
        others = sources.take(pairs.which).drop(columns=RESIDUE_KEY).reset_index(drop=True)
        others = others.join(proteome.name_residues(pairs.homologue)[RESIDUE_KEY])
        others = others.assign(identity=pairs.identity)[pairs.identity >= CLOSE]
        table = pd.concat([called, others])
        return table.sort_values(
            [*RESIDUE_KEY, "count", "identity"], ascending=[True] * 2 + [False] * 2
        )

    def _called_in_prior(self) -> pd.DataFrame | None:
        """These support their homologues too. An lfdr is never below its q-value."""
        if self.prior is None:
            return None
        called = self.prior[self.prior["called"]].reset_index(drop=True)
        proteome = self.results.proteome
        ref_aa = proteome.name_residues(proteome.residue_index(called))["ref_aa"]
        name = called["gene"] + " " + ref_aa + called["residue"].astype("str")
        return called.assign(hotspot=name + " of the atlas", q_value=called["lfdr"], count=0)

    @cached_property
    def _aligned(self) -> pd.DataFrame:
        rows = self.results.table("reference/columns.parquet")
        residue, position = integers(rows["residue"]), integers(rows["position"])
        goes_on = np.diff(residue) == 1
        goes_on &= np.diff(np.where(position > 0, position - residue, np.iinfo(np.int32).max)) == 0
        for name in ("protein", "domain"):
            goes_on &= np.diff(codes(rows[name].astype("category"))) == 0
        first = np.flatnonzero(np.append(True, ~goes_on))
        return rows.take(first).assign(length=np.diff(first, append=len(rows)))

    def _in_columns(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Each row once for each column that it fills, in their order."""
        which, column = self.results.proteome.columns_of(self.results.proteome.residue_index(rows))
        return rows.take(which).assign(column=column)

    @cached_property
    def _columns(self) -> pd.DataFrame:
        best = self._in_columns(self._commonest).drop_duplicates("column").sort_values("column")
        table = self.results.proteome.name_columns(best["column"].to_numpy())[COLUMN_KEY].astype(
            {"domain": "str"}
        )
        table = table.assign(
            **{name: best[name].array for name in ("best_known", "best_known_count")}
        )
        path, calls = self.results.path("positions.parquet"), self.results.hotspots
        names = [*COLUMN_KEY, "count", "q_value", "column_support"]
        present = [name for name in names if name in pq.read_schema(path).names]
        tests = read_columns(path, present, ["domain"])
        tests = tests.filter(pc.greater(tests["count"], 0)).to_pandas().astype({"domain": "str"})
        table = table.merge(tests).merge(calls[[*COLUMN_KEY, "flags", "evidence"]], how="left")
        if "column_support" not in table:
            table["column_support"] = (table["evidence"] == "column") & (table["flags"] == "")
        return table.fillna({"flags": ""})

    @cached_property
    def _column_counts(self) -> pd.DataFrame:
        rows = self._in_columns(self._mutations[self._mutations["is_counted"]])
        rows = rows.drop_duplicates(["column", "cohort", "patient"])
        table = rows.groupby(["column", "cohort"], observed=True).size().reset_index(name="count")
        return table.join(self.results.proteome.name_columns(table["column"].to_numpy()))

    @cached_property
    def _regions(self) -> pd.DataFrame:
        if not self.results.has("indel_hotspots.tsv"):
            return ATLAS["regions"].arrow().empty_table().to_pandas()
        return self.results.table("indel_hotspots.tsv")

    @cached_property
    def _sequenced(self) -> pd.DataFrame:
        coverage, proteins, rows = self._coverage, self.results.proteome.accessions, []
        cohort = coverage.patients["cohort"]
        parts = {"": coverage} | {name: coverage.within(cohort == name) for name in cohort.unique()}
        for name, part in parts.items():
            patients = part.sequenced(np.arange(len(proteins)))
            more = pd.Series(patients - patients.min(), proteins)
            rows += [
                (name, "", patients.min()),
                *((name, *each) for each in more[more > 0].items()),
            ]
        return pd.DataFrame(rows, columns=ATLAS["sequenced"].names)

    def _numbering(self, **among: Iterable[str]) -> pa.Table:
        """What failed a filter stays out, since it may be germline."""
        declared = ATLAS["numbering"].without("rows")
        names = ["protein_position" if name == "aa_position" else name for name in declared.names]
        text = [*declared.of_type(TEXT), "fate"]
        rows = read_columns(self.results.path("mutations.parquet"), [*names, "fate"], text)
        rows = select(rows, **among).rename_columns([*declared.names, "fate"]).unify_dictionaries()
        fate = rows["fate"].cast(pa.string())
        is_placed = pc.or_(fate.is_null(), pc.is_in(fate, pa.array(USABLE_FATES)))
        is_lost = pc.is_in(fate, pa.array(map(str, PLACING_FATES)))
        rows = rows.filter(pc.or_(pc.and_(is_placed, rows["residue"].is_valid()), is_lost))
        rows = rows.filter(pc.and_(rows["symbol"].is_valid(), rows["aa_position"].is_valid()))
        cohorts = pa.array(self._renamed(rows["cohort"].to_pandas()).astype("str"), pa.string())
        rows = rows.drop_columns("cohort").append_column("cohort", cohorts)
        table = rows.group_by(declared.names, use_threads=False).aggregate([([], "count_all")])
        table = table.select([*declared.names, "count_all"]).rename_columns(
            [*declared.names, "rows"]
        )
        # The input's order would show which mutations are one patient's.
        order = ["symbol", "aa_position", *declared.without("symbol", "aa_position").names]
        return table.cast(ATLAS["numbering"].arrow()).sort_by([(n, "ascending") for n in order])


def _phrases(name: str) -> set[str]:
    """The name, and each run of its words that is too long to match an id by chance."""
    words = list(re.finditer(r"[^\W_]+", name))
    runs = {name[first.start() : last.end()] for first in words for last in words}
    return {name} | {run for run in runs if len(run) > 2}
