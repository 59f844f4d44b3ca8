"""The calls as tables whose rows make sense alone."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from domain_hotspots._hotspots.background import Background
from domain_hotspots._hotspots.columns import LEAST_P
from domain_hotspots._hotspots.flags import Flags
from domain_hotspots._hotspots.mutations import MutationSet
from domain_hotspots._hotspots.null import Null
from domain_hotspots._hotspots.observed import Observed
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._hotspots.reasons import give_reasons
from domain_hotspots._hotspots.residues import CANDIDATE_LFDR, Ranking
from domain_hotspots._schemas.catalogues import (
    ATLAS_COLUMNS,
    CANDIDATES,
    COLUMN_KEY,
    HOTSPOT_PATIENTS,
    HOTSPOT_RESIDUES,
    HOTSPOTS,
    PROTEIN_HOTSPOTS,
    RESIDUE_KEY,
    RESIDUES,
    SUPPORTS,
)
from domain_hotspots._stats.arrays import Bools, Ints, distinct, find, firsts, group_rows, is_among

_LEADING = 5
_SHOWN = [
    *("cohort", "patient", "sample", "symbol", "class", "alt_aa"),
    *("residue", "residue_index", "protein_position", "route"),
]
_HYPERMUTATED = 10  # Times the median tumour's density of mutations.


@dataclass(frozen=True)
class Calls:
    """All that the caller found in one set of mutations."""

    mutations: MutationSet
    background: Background
    null: Null
    residues: pd.DataFrame
    """Each mutated residue: count, expected, flags, prior_log_odds, log_odds, q_value, called."""
    columns: pd.DataFrame
    """As `call_columns` gives them."""
    ranking: Ranking
    flags: Flags
    observed: Observed

    @cached_property
    def protein_hotspots(self) -> pd.DataFrame:
        return self._catalogue(self.residues["called"].to_numpy(), PROTEIN_HOTSPOTS.names)

    def candidates(self) -> pd.DataFrame:
        return self._catalogue(self.is_candidate, CANDIDATES.names)

    @property
    def is_candidate(self) -> Bools:
        is_free = ~self.residues["called"] & (self.residues["flags"] == "")
        return self._is_likely & is_free.to_numpy()

    def every_residue(self) -> pd.DataFrame:
        residues, index = self.residues, self.mutations.mutated
        log_p = self.null.log_p(self.mutations.counts, residues["expected"].to_numpy())
        table = self._described(residues).assign(
            p_value=np.exp(log_p).clip(LEAST_P),
            prior=expit(residues["prior_log_odds"]),
            reasons=self._reasons.reindex(index, fill_value=""),
            support=self._support,
        )
        return table[RESIDUES.names].astype({"residue": np.int32}).reset_index(drop=True)

    def name(self, residue: int) -> str:
        """As in "KRAS G12"."""
        _, number, letter = self._proteome.name_residues(np.array([residue])).iloc[0]
        return f"{self._gene(residue)} {letter}{number}"

    def _catalogue(self, chosen: Bools, names: list[str]) -> pd.DataFrame:
        index = self.mutations.mutated[chosen]
        # A number that came from coordinates is that of our translation, and not the input's.
        given = self._rows["protein_position"]
        differs = given.notna() & (given != self._rows["residue"])
        rows = self._rows.loc[
            differs & (self._rows["route"] != "coordinates"), ["residue_index", "protein_position"]
        ]
        numbers = rows["protein_position"].astype(np.int64).astype("str")
        table = self._shown.loc[index].join(self._best_columns(index))
        evidence = [
            self.flags.evidence(residue, flags) if flags else ""
            for residue, flags in zip(index, table["flags"], strict=True)
        ]
        table = table.assign(
            also_numbered=listed(rows["residue_index"], numbers, counted=False).reindex(index),
            reasons=self._reasons.reindex(index),
            flag_evidence=pd.array(evidence, "str"),
            support=self._support[chosen],
        )
        if (atlas := self.ranking.last.borrowing.atlas) is not None:
            table = table.assign(
                atlas_count=atlas["count"].reindex(index, fill_value=0),
                atlas_lfdr=atlas["lfdr"].reindex(index),
                new_to_atlas=table["called"] & ~atlas["called"].reindex(index, fill_value=False),
            )
            names = [*names, *(name for name in ATLAS_COLUMNS.names if name in table)]
        table = table.astype({"position": "Int64"}).fillna({"domain": "", "also_numbered": ""})
        table = table.sort_values("log_odds", ascending=False, kind="stable", ignore_index=True)
        return table[names]

    def _best_columns(self, residues: Ints) -> pd.DataFrame:
        """The best called column that each residue fills, or else its first column."""
        which, column = self._proteome.columns_of(residues)
        filled = self._proteome.name_columns(column).set_axis(residues[which])
        both = pd.concat([self._members[COLUMN_KEY], filled[COLUMN_KEY]])
        return both[~both.index.duplicated()]

    @cached_property
    def hotspots(self) -> pd.DataFrame:
        called, members = self._called_columns, self._members
        names = members["gene"] + " " + members["ref_aa"] + members["residue"].astype("str")
        carried = self._rows.join(members[["column"]], on="residue_index", how="inner")
        rank, member = self._proteome.members_of(called.index.to_numpy())
        proteins = self._proteome.protein[member]
        table = called.assign(
            sequenced=self.observed.coverage.sequenced_in_any(rank, proteins, len(called)),
            q_value=called["q_value"].clip(LEAST_P),
            leading_residues=listed(members["column"], names, members["count"], most=_LEADING),
            genes=carried.groupby("column")["symbol"].nunique(),
            cohorts=listed(carried["column"], carried["cohort"]),
        )
        return table[HOTSPOTS.without("two_stage").names].reset_index(drop=True)

    def hotspot_residues(self) -> pd.DataFrame:
        members = self._members.reset_index(drop=True)
        log_p = self.null.log_p(members["count"].to_numpy(), members["expected"].to_numpy())
        table = members.assign(
            p_value=np.exp(log_p).clip(LEAST_P),
            rare=~members["called"],
            support=self._support[find(self.mutations.mutated, self._members.index.to_numpy())],
        )
        return table[HOTSPOT_RESIDUES.names]

    def hotspot_patients(self) -> pd.DataFrame:
        """A row for each patient at a called residue, or in a called column."""
        members = self._members[~self._members.index.duplicated()]
        shown = self._shown[self._shown["called"] | self._shown.index.isin(members.index)]
        residues = shown[["gene", *RESIDUE_KEY]].join(members[COLUMN_KEY])
        residues["support"] = self._support[find(self.mutations.mutated, shown.index.to_numpy())]
        residues = residues.fillna({"domain": ""}).astype({"position": "Int64"})
        rows = self._rows[["residue_index", "change", "cohort", "patient", "sample"]]
        table = residues.merge(rows, left_index=True, right_on="residue_index")
        table = table.astype(dict.fromkeys(["cohort", "patient", "sample"], "str"))
        table = table.fillna({"sample": ""}).sort_values(
            ["gene", *RESIDUE_KEY, "cohort", "patient"], ignore_index=True
        )
        return table[HOTSPOT_PATIENTS.names]

    @property
    def _proteome(self) -> Proteome:
        return self.background.proteome

    @cached_property
    def _is_likely(self) -> Bools:
        """The calls and the candidates, and what would be a candidate but for a flag."""
        is_good = expit(-self.residues["log_odds"]) <= CANDIDATE_LFDR
        return (is_good | self.residues["called"]).to_numpy()

    @cached_property
    def _reasons(self) -> pd.Series:
        index = self.mutations.mutated[self._is_likely]
        return pd.Series(give_reasons(self.ranking, index, self._gene), index, "str")

    @cached_property
    def _support(self) -> "pd.Categorical[Any]":
        """The first kind that each mutated residue has."""
        mutated, borrowing = self.mutations.mutated, self.ranking.last.borrowing
        called = self.residues["called"].to_numpy()
        trusted = mutated[called & (self.residues["flags"] == "") & (not self.ranking.is_swamped)]
        if (atlas := borrowing.atlas) is not None:
            theirs = atlas.index[atlas["called"] & (atlas["flags"] == "")]
            trusted = distinct(trusted, theirs.to_numpy())
        supporting = self.columns.index[self.columns["column_support"]].to_numpy()
        kinds = [
            called,
            is_among(mutated, borrowing.homologues.close_to(trusted)),
            is_among(mutated, self._proteome.members_of(supporting)[1]),
        ]
        return pd.Categorical.from_codes(
            np.select(kinds, [0, 1, 2], 3), pd.Index(SUPPORTS), ordered=True
        )

    def _gene(self, residue: int) -> str:
        return self.observed.genes.iloc[self._proteome.protein[residue]]

    def _described(self, residues: pd.DataFrame) -> pd.DataFrame:
        index = residues.index.to_numpy()
        protein = self._proteome.protein[index]
        return residues.join(self._proteome.name_residues(index).set_axis(index)).assign(
            gene=self.observed.genes.array.take(protein),
            sequenced=self.observed.coverage.sequenced(protein),
            lfdr=expit(-residues["log_odds"]).clip(LEAST_P),
            q_value=residues["q_value"].clip(LEAST_P),
        )

    @cached_property
    def _called_columns(self) -> pd.DataFrame:
        called = self.columns[self.columns["evidence"].notna()]
        called = called.join(
            self._proteome.name_columns(called.index.to_numpy()).set_axis(called.index)
        )
        order = np.lexsort([-called["count"], called["q_value"].clip(LEAST_P)])
        return called.take(order)

    @cached_property
    def _pairs(self) -> pd.Series:
        """The mutated residues of the called columns (the index), each with its column's rank."""
        rank, residue = self._proteome.members_of(self._called_columns.index.to_numpy())
        return pd.Series(rank, residue, name="rank")[find(self.mutations.mutated, residue) >= 0]

    @cached_property
    def _rows(self) -> pd.DataFrame:
        """The mutations at likely residues and in called columns."""
        wanted = self._is_likely.copy()
        wanted[find(self.mutations.mutated, self._pairs.index.to_numpy())] = True
        rows = self.mutations.rows[_SHOWN][wanted[self.mutations.which]]
        residues = rows["residue_index"].to_numpy()
        named = self._proteome.name_residues(residues).set_axis(rows.index)
        genes = self.observed.genes.take(self._proteome.protein[residues])
        # An indel has no single new amino acid.
        new = rows["alt_aa"].astype("str").fillna("_" + rows["class"].astype("str"))
        return rows.assign(
            symbol=rows["symbol"].astype("str").fillna(genes.set_axis(rows.index)),
            change=named["ref_aa"] + named["residue"].astype("str") + new,
        )

    @cached_property
    def _shown(self) -> pd.DataFrame:
        """The residues of `_rows`, described."""
        key = self._rows["residue_index"]
        return self._described(self.residues.loc[np.unique(key)]).assign(
            changes=listed(key, self._rows["change"]),
            cohorts=listed(key, self._rows["cohort"]),
        )

    @cached_property
    def _members(self) -> pd.DataFrame:
        """The same once for each called column that they fill, best column first."""
        columns = self._called_columns[["domain", "domain_name", "position"]].reset_index(
            names="column"
        )
        members = self._pairs.to_frame().join(columns, on="rank").join(self._shown)
        return members.sort_values(
            ["rank", "count", "gene", "residue"], ascending=[True, False, True, True], kind="stable"
        )


def describe_tumours(observed: Observed) -> pd.DataFrame:
    """A row for each cohort and patient. Density is per residue, so panels and exomes compare."""
    mutations, assays, proteome = observed.rows, observed.assays, observed.proteome
    tumour = group_rows(mutations[["cohort", "patient"]])
    table = mutations[["cohort", "patient", "assay"]].take(firsts(tumour))
    for name, classes in (("mutations", observed.classes), ("silent", ["silent"])):
        table[name] = np.bincount(tumour[mutations["class"].isin(classes)], minlength=len(table))
    residues = {n: proteome.by_protein.lengths[own.proteins].sum() for n, own in assays.items()}
    density = pd.Series(np.bincount(tumour), table.index) / table["assay"].map(residues)
    table["hypermutated"] = density > _HYPERMUTATED * density.median()
    table["proteins_covered"] = table["assay"].map({n: a.proteins.sum() for n, a in assays.items()})
    table = table.drop(columns="assay").astype({"cohort": "str", "patient": "str"})
    return table.sort_values(["cohort", "patient"], ignore_index=True)


def listed(
    keys: pd.Series,
    labels: pd.Series,
    sizes: pd.Series | None = None,
    *,
    most: int | None = None,
    counted: bool = True,
) -> pd.Series:
    """For each key its commonest labels, as in "PAAD 130; READ 41"."""
    tallies: dict[int, Counter[str]] = defaultdict(Counter)
    weights = [1] * len(keys) if sizes is None else sizes.tolist()
    for key, label, weight in zip(keys.tolist(), labels.tolist(), weights, strict=True):
        tallies[key][label] += weight

    def text(tally: Counter[str]) -> str:
        ranked = sorted(tally.items(), key=lambda item: (-item[1], item[0]))[:most]
        return "; ".join(f"{label} {size}" if counted else label for label, size in ranked)

    return pd.Series(list(map(text, tallies.values())), np.array(list(tallies), np.int64), "str")
