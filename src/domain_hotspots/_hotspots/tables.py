"""The calls as tables whose rows make sense alone."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from domain_hotspots._hotspots.background import Background
from domain_hotspots._hotspots.columns import EVIDENCE, LEAST_P
from domain_hotspots._hotspots.fields import (
    Fields,
    as_array,
    as_fields,
    as_frame,
    as_text,
    listed,
    taken,
)
from domain_hotspots._hotspots.flags import Flags, name_flags
from domain_hotspots._hotspots.mutations import MutationSet
from domain_hotspots._hotspots.null import Null
from domain_hotspots._hotspots.observed import Observed
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._hotspots.reasons import give_reasons
from domain_hotspots._hotspots.residues import CANDIDATE_LFDR, Ranking
from domain_hotspots._schemas.catalogues import (
    ATLAS_COLUMNS,
    CANDIDATES,
    HOTSPOT_PATIENTS,
    HOTSPOT_RESIDUES,
    HOTSPOTS,
    PROTEIN_HOTSPOTS,
    RESIDUE_KEY,
    RESIDUES,
    SUPPORTS,
)
from domain_hotspots._stats.arrays import (
    Bools,
    Floats,
    Ints,
    distinct,
    find,
    is_among,
    paired,
)

_LEADING = 5


@dataclass(frozen=True)
class Calls:
    """All that the caller found in one set of mutations."""

    mutations: MutationSet
    background: Background
    null: Null
    of_residues: Fields
    """Each mutated one's count, expected, flags, prior_log_odds, log_odds, q_value and called."""
    of_columns: Fields
    """As `call_columns` gives them."""
    ranking: Ranking
    flags: Flags
    observed: Observed

    @property
    def is_called(self) -> Bools:
        return self.of_residues["called"]

    @property
    def trusted(self) -> Ints:
        """The called residues that have no flag."""
        return self.mutations.mutated[self.is_called & (self.of_residues["flags"] == 0)]

    @cached_property
    def residues(self) -> pd.DataFrame:
        named = self.of_residues | {"flags": name_flags(self.of_residues["flags"])}
        return pd.DataFrame(named, self.mutations.mutated, copy=False)

    @cached_property
    def called_columns(self) -> Fields:
        """The best first. A column's `rank` is its place here."""
        columns, called = self.of_columns, np.flatnonzero(self.of_columns["hotspot"])
        order = np.lexsort([-columns["count"][called], columns["q_value"][called]])
        return taken(columns, called[order])

    @cached_property
    def protein_hotspots(self) -> pd.DataFrame:
        return self._catalogue(self.is_called, PROTEIN_HOTSPOTS.names)

    def candidates(self) -> pd.DataFrame:
        return self._catalogue(self.is_candidate, CANDIDATES.names)

    @property
    def is_candidate(self) -> Bools:
        return self._is_likely & ~self.is_called & (self.of_residues["flags"] == 0)

    def every_residue(self) -> pd.DataFrame:
        table = self._described(np.arange(len(self.is_called)))
        table["residue"] = table["residue"].astype(np.int32)
        table |= {"p_value": self._p_values(table), "prior": expit(table["prior_log_odds"])}
        return as_frame(table | {"reasons": self._reasons}, RESIDUES.names)

    def name(self, residue: int) -> str:
        """As in "KRAS G12"."""
        _, number, letter = self._proteome.name_residues(np.array([residue])).iloc[0]
        return f"{self._gene(residue)} {letter}{number}"

    def _catalogue(self, chosen: Bools, names: list[str]) -> pd.DataFrame:
        at = np.flatnonzero(chosen)
        at = at[np.argsort(-self.of_residues["log_odds"][at], kind="stable")]
        index, table = self.mutations.mutated[at], self._described(at)
        owner, rows = self._rows(at, "protein_position", "residue", "route")
        # A number that came from coordinates is that of our translation, and not the input's.
        given = rows["protein_position"]
        differs = ~np.isnan(given) & (given != rows["residue"]) & (rows["route"] != "coordinates")
        numbers = listed(owner[differs], given[differs].astype(np.int64).astype(str), counted=False)
        evidence = [
            self.flags.evidence(residue, flags) if flags else ""
            for residue, flags in zip(index, table["flags"].tolist(), strict=True)
        ]
        table |= self._tallies(at) | self._best_columns(at, only_called=False)
        table["also_numbered"] = numbers.reindex(range(len(at)), fill_value="").array
        table |= {"reasons": self._reasons.take(at), "flag_evidence": as_text(evidence)}
        if (atlas := self.ranking.last.borrowing.atlas) is not None:
            is_called = atlas["called"].reindex(index, fill_value=False).to_numpy()
            table["atlas_count"] = atlas["count"].reindex(index, fill_value=0).to_numpy()
            table["atlas_lfdr"] = atlas["lfdr"].reindex(index).to_numpy()
            table["new_to_atlas"] = table["called"] & ~is_called
            names = [*names, *(name for name in ATLAS_COLUMNS.names if name in table)]
        return as_frame(table, names)

    @cached_property
    def hotspots(self) -> pd.DataFrame:
        called, (rank, at) = self.called_columns, self._members
        members = self._named(at)
        names = members["gene"] + " " + members["ref_aa"] + as_text(members["residue"])
        owner, rows = self._rows(at, "cohort", "symbol")
        symbols = as_text(rows["symbol"]).fillna(members["gene"].take(owner))
        of_genes = distinct(paired(rank[owner], symbols.factorize()[0])) >> 32
        column, member = self._proteome.members_of(called["column"])
        proteins = self._proteome.protein[member]
        table = called | as_fields(self._proteome.name_columns(called["column"]))
        table |= {
            "sequenced": self.observed.coverage.sequenced_in_any(
                column, proteins, len(called["column"])
            ),
            "evidence": pd.Categorical.from_codes(called["evidence"], dtype=EVIDENCE),
            "flags": name_flags(called["flags"]),
            "leading_residues": listed(rank[owner], names.take(owner), most=_LEADING).array,
            "genes": np.bincount(of_genes),
            "cohorts": listed(rank[owner], rows["cohort"]).array,
        }
        return as_frame(table, HOTSPOTS.without("two_stage").names)

    def hotspot_residues(self) -> pd.DataFrame:
        rank, at = self._members
        columns = self._proteome.name_columns(self.called_columns["column"][rank])
        table = self._described(at) | self._tallies(at) | as_fields(columns)
        table |= {"p_value": self._p_values(table), "rare": ~table["called"]}
        return as_frame(table, HOTSPOT_RESIDUES.names)

    def hotspot_patients(self) -> pd.DataFrame:
        """A row for each patient at a called residue, or in a called column."""
        at = distinct(np.flatnonzero(self.is_called), self._members[1])
        residues = self._described(at) | self._best_columns(at, only_called=True)
        owner, rows = self._rows(at, "cohort", "patient", "sample")
        table = taken(residues, owner) | {
            name: as_text(own).fillna("") for name, own in rows.items()
        }
        return as_frame(table | {"change": self._changes(at)}, HOTSPOT_PATIENTS.names).sort_values(
            ["gene", *RESIDUE_KEY, "cohort", "patient"], ignore_index=True
        )

    @property
    def _proteome(self) -> Proteome:
        return self.background.proteome

    @cached_property
    def _is_likely(self) -> Bools:
        """The calls and the candidates, and what would be a candidate but for a flag."""
        return self.is_called | (expit(-self.of_residues["log_odds"]) <= CANDIDATE_LFDR)

    @cached_property
    def _reasons(self) -> Any:
        """Of each mutated residue, if it is likely."""
        reasons = give_reasons(self.ranking, np.flatnonzero(self._is_likely), self._gene)
        return as_text(["", *reasons]).take(self._is_likely.cumsum() * self._is_likely)

    @cached_property
    def _support(self) -> "pd.Categorical[Any]":
        """The first kind that each mutated residue has."""
        mutated, borrowing = self.mutations.mutated, self.ranking.last.borrowing
        trusted = mutated[:0] if self.ranking.is_swamped else self.trusted
        if (atlas := borrowing.atlas) is not None:
            theirs = atlas.index[atlas["called"] & (atlas["flags"] == "")]
            trusted = distinct(trusted, theirs.to_numpy())
        supporting = self.of_columns["column"][self.of_columns["column_support"]]
        kinds = [
            self.is_called,
            is_among(mutated, borrowing.homologues.close_to(trusted)),
            is_among(mutated, self._proteome.members_of(supporting)[1]),
        ]
        return pd.Categorical.from_codes(
            np.select(kinds, [0, 1, 2], 3), pd.Index(SUPPORTS), ordered=True
        )

    def _gene(self, residue: int) -> str:
        return self.observed.genes.array[self._proteome.protein[residue]]

    def _named(self, at: Ints) -> Fields:
        """Here and below, `at` are places among the mutated residues."""
        names = as_fields(self._proteome.name_residues(self.mutations.mutated[at]))
        return names | {"gene": self.observed.genes.array.take(self.mutations.protein[at])}

    def _described(self, at: Ints) -> Fields:
        table = taken(self.of_residues, at) | self._named(at)
        return table | {
            "flags": name_flags(table["flags"]),
            "sequenced": self.observed.coverage.sequenced(self.mutations.protein[at]),
            "lfdr": expit(-table["log_odds"]).clip(LEAST_P),
            "q_value": table["q_value"].clip(LEAST_P),
            "support": self._support.take(at),
        }

    def _p_values(self, described: Fields) -> Floats:
        return np.exp(self.null.log_p(described["count"], described["expected"])).clip(LEAST_P)

    def _rows(self, at: Ints, *names: str) -> tuple[Ints, Fields]:
        """Their mutations: for each an index into `at`, and these columns."""
        owner, rows = self.mutations.rows_at(at)
        return owner, {name: as_array(self.mutations.rows[name]).take(rows) for name in names}

    def _changes(self, at: Ints) -> Any:
        """That of each of their mutations. An indel has no single new amino acid."""
        owner, rows = self._rows(at, "residue", "alt_aa", "class")
        old = self._proteome.name_residues(self.mutations.mutated[at])["ref_aa"].array.take(owner)
        new = as_text(rows["alt_aa"]).fillna("_" + as_text(rows["class"]))
        return old + as_text(rows["residue"]) + new

    def _tallies(self, at: Ints) -> Fields:
        owner, rows = self._rows(at, "cohort")
        labels = {"changes": self._changes(at), "cohorts": rows["cohort"]}
        return {name: listed(owner, own).array for name, own in labels.items()}

    def _best_columns(self, at: Ints, *, only_called: bool) -> Fields:
        """The best called column that each fills, or else its first column."""
        which, column = self._proteome.columns_of(self.mutations.mutated[at])
        rank = pd.Index(self.called_columns["column"]).get_indexer(pd.Index(column))
        best = np.lexsort([rank, rank < 0])
        best = best[rank[best] >= 0] if only_called else best
        pair = np.full(len(at), -1)
        pair[which[best[::-1]]] = best[::-1]
        named = self._proteome.name_columns(column)
        return {
            "domain": as_text(named["domain"]).take(pair, allow_fill=True, fill_value=""),
            "position": pd.array(named["position"].to_numpy(), "Int64").take(pair, allow_fill=True),
        }

    @cached_property
    def _members(self) -> tuple[Ints, Ints]:
        """Each called column's rank with each of its mutated residues, the most mutated first."""
        rank, residue = self._proteome.members_of(self.called_columns["column"])
        at = find(self.mutations.mutated, residue)
        rank, residue, at = rank[at >= 0], residue[at >= 0], at[at >= 0]
        protein = self.mutations.protein[at]
        gene = pd.factorize(self.observed.genes.array.take(protein), sort=True)[0]
        number = residue - self._proteome.by_protein.starts[protein]
        order = np.lexsort([number, gene, -self.mutations.counts[at], rank])
        return rank[order], at[order]
