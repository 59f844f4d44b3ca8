"""Placing a table of mutations: every row leaves with a residue or with the reason why not."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from domain_hotspots._placing.arrays import codes, convert, integers, overwrite
from domain_hotspots._placing.changes import Changes
from domain_hotspots._placing.fates import FATE_CODES, ROUTE_CODES, Fate, Route
from domain_hotspots._placing.proteins import Proteins
from domain_hotspots._placing.residues import find_residues
from domain_hotspots._placing.symbols import GeneNames
from domain_hotspots._placing.transcripts import Transcripts

if TYPE_CHECKING:
    from domain_hotspots._placing.coordinates import Translated, Translator

_ROWS_AT_ONCE = 1_000_000
_PLACE = ["symbol", "protein", "residue", "route", "fate"]


@dataclass(frozen=True)
class Placer:
    proteins: Proteins
    names: GeneNames
    transcripts: Transcripts | None = None
    translator: Callable[[], "Translator"] | None = None
    """Opens the genome, which is slow and seldom needed."""

    def place(self, table: pd.DataFrame) -> pd.DataFrame:
        """Add `symbol`, `protein`, `residue` and `route` to a table whose text is categorical."""
        placed = self._by_change(table)
        pending = placed["fate"] == Fate.NO_PROTEIN_CHANGE.value
        pending &= table["start"].notna() & table["chromosome"].notna()
        if self.translator and pending.any():
            share = pending.groupby(table["file"], observed=True).mean()
            translated = self.translator().translate(table[pending], set(share.index[share > 0.5]))
            self._add_translated(placed, table, translated)
        return placed.drop(columns="shared")

    def _by_change(self, table: pd.DataFrame) -> pd.DataFrame:
        unsettled = codes(table["fate"]) < 0
        wanted = unsettled & (convert(table["class"], lambda name: name != "other", 0) > 0)
        numbered = integers(table["position"]) > 0
        at_stop = (table["ref_aa"] == "*").to_numpy()
        usable = wanted & numbered & ~at_stop

        changes = Changes(table)
        genes = self.names.choose(table, changes, usable)
        first_protein = np.full(len(genes.symbol), -1, np.int32)
        first_protein[genes.proteins["naming"][::-1]] = genes.proteins["protein"][::-1]
        protein = first_protein[genes.naming]
        residue, shared = np.zeros((2, len(table)), np.int32)
        route, fate = np.full((2, len(table)), -1, np.int8)

        fate[wanted & at_stop] = FATE_CODES.index(Fate.STOP_CODON)
        of_gene = convert(pd.Series(genes.fate), lambda name: FATE_CODES.index(Fate(name)), -1)
        fate[wanted & (protein < 0)] = of_gene[genes.naming[wanted & (protein < 0)]]
        unclassified = unsettled & (codes(table["class"]) < 0)
        located = integers(table["start"]) > 0
        fate[(wanted & ~numbered) | unclassified] = FATE_CODES.index(Fate.NO_PROTEIN_CHANGE)
        if not self.translator:
            fate[unclassified & located] = FATE_CODES.index(Fate.NEEDS_GENOME)

        # No evidence passes between proteins, so shards bound the memory and change nothing.
        usable &= protein >= 0
        shards = -(-int(usable.sum()) // _ROWS_AT_ONCE)
        for rows in [np.flatnonzero(usable & (protein % shards == n)) for n in range(shards)]:
            if len(rows):
                found = self._find(changes.reported(*genes.pairs(rows)), changes)
                at = found["row"].to_numpy()
                protein[at], residue[at] = found["protein"], found["residue"]
                route[at], fate[at], shared[at] = found["route"], found["fate"], found["shared"]

        failed = np.flatnonzero(fate >= 0)
        fates = pd.Categorical.from_codes(fate[failed], pd.Index(map(str, FATE_CODES)))
        return table.assign(
            fate=overwrite(table["fate"], failed, fates),
            symbol=genes.symbol.take(genes.naming),
            protein=pd.Categorical.from_codes(protein, self.proteins.accessions),
            residue=pd.arrays.IntegerArray(residue, residue == 0),
            route=pd.Categorical.from_codes(route, pd.Index(map(str, ROUTE_CODES))),
            shared=shared,
        )

    def _find(self, reported: pd.DataFrame, changes: Changes) -> pd.DataFrame:
        """A translation overrules inference, unless the row lists a transcript that does better."""
        inferred = find_residues(changes.with_listed(reported), self.proteins).assign(shared=0)
        if not self.transcripts:
            return inferred
        aligned = self.transcripts.place(reported, changes.transcripts)
        listed = inferred.loc[inferred["route"] == ROUTE_CODES.index(Route.OTHER_TRANSCRIPT), "row"]
        aligned = aligned[(aligned["residue"] > 0) | ~aligned["row"].isin(listed)]
        return pd.concat([aligned, inferred]).drop_duplicates("row")

    def _add_translated(
        self, placed: pd.DataFrame, table: pd.DataFrame, translated: "Translated"
    ) -> None:
        """Let the transcript that is most like a reference protein stand for each row."""
        effects, translations, fates = translated
        placed["fate"] = overwrite(
            placed["fate"], np.array(list(fates), int), [*map(str, fates.values())]
        )
        if effects.empty:
            return
        tried = table.loc[effects.index].reset_index(drop=True)
        for name, cells in effects.items():
            tried[name] = pd.array(cells.to_numpy(), "Int32" if name == "position" else "category")
        own = replace(self, transcripts=Transcripts(translations, self.proteins))
        tried = own._by_change(tried).set_axis(effects.index)
        tried["route"] = tried["route"].where(tried["route"].isna(), Route.COORDINATES.value)
        # In an overlap, the gene that the row names comes first.
        named = tried["gene"].astype("str") == table["gene"].astype("str")[effects.index]
        merits = tried["shared"], named, tried["residue"].notna()
        best = tried.take(np.lexsort([-merit.astype(np.int64) for merit in merits]))
        best = best[~best.index.duplicated()]
        rows = best.index.to_numpy()
        for name in [*effects.columns, *_PLACE]:
            if isinstance(placed[name].dtype, pd.CategoricalDtype):
                placed[name] = overwrite(placed[name], rows, best[name].astype("str"))
            else:
                placed.loc[rows, name] = best[name]
