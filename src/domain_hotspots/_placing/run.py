"""Placing a run's mutations: every row leaves with a residue or with the reason why not.

All cohorts are placed together, so that each isoform is inferred from all its rows.
"""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from domain_hotspots._output.atomic import StrPath
from domain_hotspots._output.tables import write_parquet
from domain_hotspots._placing.arrays import codes, convert, firsts, group, integers, overwrite
from domain_hotspots._placing.changes import Changes, Proteins, isoform_groups
from domain_hotspots._placing.fates import FATE_CODES, ROUTE_CODES, Fate, Route
from domain_hotspots._placing.genes import GeneNames
from domain_hotspots._placing.isoforms import Transcripts
from domain_hotspots._placing.loci import consult_neighbours
from domain_hotspots._placing.offsets import CONFIDENT, infer_residues

if TYPE_CHECKING:
    from domain_hotspots._placing.coordinates import Translated, Translator

logger = logging.getLogger(__name__)

_TEXT = pa.dictionary(pa.int32(), pa.string())
_NULLABLE = {
    pa.int8(): pd.Int8Dtype(),
    pa.int16(): pd.Int16Dtype(),
    pa.int32(): pd.Int32Dtype(),
    pa.int64(): pd.Int64Dtype(),
    pa.bool_(): pd.BooleanDtype(),
}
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
        first_protein[genes.proteins["label"][::-1]] = genes.proteins["protein"][::-1]
        protein = first_protein[genes.label]
        residue, shared = np.zeros((2, len(table)), np.int32)
        route, fate = np.full((2, len(table)), -1, np.int8)

        fate[wanted & at_stop] = FATE_CODES.index(Fate.STOP_CODON)
        of_gene = convert(pd.Series(genes.fate), lambda name: FATE_CODES.index(Fate(name)), -1)
        fate[wanted & (protein < 0)] = of_gene[genes.label[wanted & (protein < 0)]]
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
            symbol=genes.symbol.take(genes.label),
            protein=pd.Categorical.from_codes(protein, self.proteins.accessions),
            residue=pd.arrays.IntegerArray(residue, residue == 0),
            route=pd.Categorical.from_codes(route, pd.Index(map(str, ROUTE_CODES))),
            shared=shared,
        )

    def _find(self, reported: pd.DataFrame, changes: Changes) -> pd.DataFrame:
        """A translation overrules inference, unless the row lists a transcript that does better."""
        inferred = _find_residues(changes.with_listed(reported), self.proteins).assign(shared=0)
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


def _find_residues(changes: pd.DataFrame, proteins: Proteins) -> pd.DataFrame:
    """Return `row`, `protein`, `residue` (or 0), and `route` and `fate` (an index, or -1)."""
    changes = changes.assign(isoform_group=isoform_groups(changes))
    changes["residue"], changes["log_odds"] = infer_residues(changes, proteins)

    # From here on there is one line to a row: the change it reports, with its best candidate.
    line = group(changes["row"])
    rows = changes.take(firsts(line)).reset_index(drop=True)
    candidates = changes[["protein", "aa_position", "residue", "log_odds", "reported"]].assign(
        row=line
    )
    best = (
        _best_candidates(candidates[candidates["residue"] > 0])
        .set_index("row")
        .astype({"reported": np.int8})
    )
    best = best.reindex(rows.index, fill_value=0)
    rows["protein"] = best["protein"].where(best["residue"] > 0, rows["protein"])
    rows[["residue", "log_odds"]] = best[["residue", "log_odds"]]

    given, refuted = consult_neighbours(rows, proteins)
    residue, log_odds = rows["residue"].to_numpy(), rows["log_odds"].to_numpy()
    accepted = (log_odds >= CONFIDENT) & ~refuted & ((given == 0) | (given == residue))
    route = np.select(
        [
            accepted & (best["reported"] == 0),
            accepted & (residue == rows["aa_position"]),
            accepted,
            given > 0,
        ],
        [
            ROUTE_CODES.index(Route.OTHER_TRANSCRIPT),
            ROUTE_CODES.index(Route.DIRECT),
            ROUTE_CODES.index(Route.INFERRED_OFFSET),
            ROUTE_CODES.index(Route.GENOMIC_NEIGHBOURS),
        ],
        -1,
    )
    fate = np.select(
        [route >= 0, residue > 0],
        [-1, FATE_CODES.index(Fate.DOUBTFUL_ISOFORM)],
        FATE_CODES.index(Fate.REFERENCE_MISMATCH),
    )
    residue = np.where(accepted, residue, given)
    return rows[["row", "protein"]].assign(residue=residue, route=route, fate=fate)


def _best_candidates(candidates: pd.DataFrame) -> pd.DataFrame:
    """Keep each row's best candidate, with its `log_odds` lowered by those of the runner-up."""
    alone = (
        np.bincount(candidates["row"])[candidates["row"]] == 1
        if len(candidates)
        else np.zeros(0, bool)
    )
    if alone.all():
        return candidates
    several = candidates[~alone].sort_values(
        ["reported", "log_odds"], ascending=False, kind="stable"
    )
    several = several.reset_index(drop=True)

    # Transcripts that write the same number share one chance match, so they add little.
    place = group(several["row"], several["protein"], several["residue"])
    number = group(place, several["aa_position"])
    by_number = several["log_odds"].groupby(number).agg(["max", "size"])
    strength = (by_number["max"] + np.log(by_number["size"])).to_numpy()
    places = several.iloc[firsts(place)].copy()
    places["log_odds"] = np.bincount(place[firsts(number)], strength.clip(0))

    places = places.sort_values(["row", "log_odds"], ascending=[True, False], kind="stable")
    places["log_odds"] -= places.groupby("row")["log_odds"].shift(-1, fill_value=0)
    return pd.concat([candidates[alone], places.drop_duplicates("row")], ignore_index=True)


def place_mutations(tables: Sequence[StrPath], *, placed: StrPath, **reference: Any) -> None:
    table = load_placer(**reference).place(combine([_read(path) for path in tables]))
    for column in ("route", "fate"):
        counts = table[column].value_counts()
        logger.info("Rows by %s: %s", column, counts[counts > 0].to_dict())
    write_parquet(table.drop(columns=["other_changes", "protein_length"]), placed)


def load_placer(
    proteins: StrPath,
    gene_names: StrPath,
    translations: StrPath,
    genome: StrPath | None = None,
    annotation: StrPath | None = None,
) -> Placer:
    def translator() -> "Translator":
        from domain_hotspots._placing.coordinates import Translator  # It imports pysam.

        assert genome
        assert annotation
        return Translator(genome, annotation)

    sequences = Proteins(pd.read_parquet(proteins))
    known = pd.read_parquet(translations)
    isoforms = Transcripts(known, sequences) if len(known) else None
    names = GeneNames(pd.read_parquet(gene_names), sequences, isoforms.gene_of if isoforms else {})
    return Placer(sequences, names, isoforms, translator if genome else None)


def combine(tables: Sequence[pa.Table]) -> pd.DataFrame:
    """One frame, with nullable integers and categorical text. Other columns keep their types."""
    typed = [pa.table(list(map(_encoded, table.columns)), table.column_names) for table in tables]
    joined = pa.concat_tables(typed, promote_options="permissive")
    return joined.to_pandas(types_mapper=_NULLABLE.get)


def _encoded(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_dictionary(column.type):
        return column.cast(_TEXT)
    return column.cast(pa.string()).dictionary_encode() if _is_text(column.type) else column


def _is_text(kind: pa.DataType) -> bool:
    return kind in (pa.string(), pa.large_string(), pa.null())


def _read(path: StrPath) -> pa.Table:
    text = [field.name for field in pq.read_schema(path) if _is_text(field.type)]
    return pq.ParquetFile(path, read_dictionary=text).read()
