"""Placing a run's mutations: every row leaves with a residue or with the reason why not.

All cohorts are placed together, so that each isoform is inferred from all its rows.
`Placer._find` reads as the outline: each kind of evidence in turn.
"""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from domain_hotspots._cores import map_on
from domain_hotspots._errors import UserError
from domain_hotspots._fates import Fate
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.memory import release_memory
from domain_hotspots._job import INFERRED
from domain_hotspots._mapping.changes import UNSTATED, Changes, Proteins, amino_acid, revise
from domain_hotspots._mapping.edits import apply_edits, report_overruled
from domain_hotspots._mapping.genes import GeneNames
from domain_hotspots._mapping.isoforms import Transcripts, match_isoforms, trust_recurrent
from domain_hotspots._mapping.loci import consult_neighbours, reconcile_bases
from domain_hotspots._mapping.offsets import CERTAIN, CONFIDENT, propose_residues
from domain_hotspots._mapping.other_genes import prefer_known_genes
from domain_hotspots._mapping.routes import FATE_CODES, GENE_COLUMNS, ROUTE_CODES, Route
from domain_hotspots._mapping.rows import read_rows
from domain_hotspots._reference.assemblies import Assemblies
from domain_hotspots._reference.names import fold_chromosome, other_species
from domain_hotspots._schemas.mutations import FOR_PLACING
from domain_hotspots._stats.arrays import Ints, codes, convert, integers, overwrite

if TYPE_CHECKING:
    from domain_hotspots._mapping.coordinates import Translator

logger = logging.getLogger(__name__)

_SEX_CHROMOSOMES = {"23": "X", "24": "Y"}
_ROWS_AT_ONCE = 400_000
# A message names this many changes. A run's stray mismatches get none unless one recurs.
_EXAMPLES, _RECURRENT = 3, 3


@dataclass(frozen=True)
class Placer:
    proteins: Proteins
    names: GeneNames
    transcripts: Transcripts | None = None
    translator: Callable[[], "Translator"] | None = None
    """Opens the genome or the exons, which is slow and seldom needed."""
    cores: int = 1

    def place(self, table: pd.DataFrame) -> pd.DataFrame:
        """Add `symbol`, `protein`, `residue` and `route` to a table whose text is categorical.

        Each change is then applied to its protein, which settles its class and its span.
        A row that has a `protein` and a `residue` already keeps them, and informs the others.
        """
        self._check_species(table)
        table = prefer_known_genes(self._with_x_and_y(table), self.names)
        is_bare = table["aa_position"].isna() | table[list(GENE_COLUMNS)].isna().all(axis="columns")
        is_bare &= table["fate"].isna() & (table["class"] != "other")
        is_bare &= (integers(table["start"]) > 0) & table["chromosome"].notna()
        if self.translator and is_bare.any():
            table = self._translated(table, is_bare, self.translator())
        placed = self._by_change(table).drop(columns="shared")
        rows = np.flatnonzero(is_bare & placed["residue"].notna())
        placed["route"] = overwrite(placed["route"], rows, [Route.COORDINATES.value] * len(rows))
        release_memory()
        return apply_edits(placed, self.proteins)

    def _check_species(self, table: pd.DataFrame) -> None:
        """Mouse Kras G12D fits human KRAS, so amino acids cannot be left to tell."""
        for build in table["build"].cat.categories:
            if species := other_species(build):
                files = table.loc[(table["build"] == build) & table["fate"].isna(), "file"].dropna()
                if len(files) and self.names.is_human:
                    raise UserError(
                        f"{files.iloc[0]}: says that it is on {build}, a build of the {species} "
                        "genome, but the reference is human. Leave the file out, or give that "
                        "species' proteome, genes and domains as 'reference'."
                    )

    def _with_x_and_y(self, table: pd.DataFrame) -> pd.DataFrame:
        """PLINK and others write 23 and 24 for them. In a dog, those are autosomes."""
        written = table["chromosome"]
        folded = {name: fold_chromosome(name) for name in written.cat.categories}
        meant = {name: _SEX_CHROMOSOMES[n] for name, n in folded.items() if n in _SEX_CHROMOSOMES}
        if not meant or not self.names.is_human:
            return table
        logger.log(INFERRED, "The chromosomes 23 and 24 are read as X and Y.")
        rows = np.flatnonzero(written.isin(meant))
        names = written.take(rows).astype("str").map(meant)
        return table.assign(chromosome=overwrite(written, rows, names))

    def _translated(
        self, table: pd.DataFrame, is_bare: pd.Series, translator: "Translator"
    ) -> pd.DataFrame:
        """Give each bare row its change on the transcript that is most like a reference protein."""
        is_coding = table["fate"].isna() & (table["class"] != "other")
        share = is_bare[is_coding].groupby(table["file"], observed=True).mean()
        effects, translations, fates = translator.translate(
            table[is_bare], set(share.index[share > 0.5]), set(self.proteins.sequences)
        )
        table = table.assign(fate=overwrite(table["fate"], fates.index.to_numpy(), fates))
        if effects.empty:
            return table
        tried = table.loc[effects.index].reset_index(drop=True)
        for name, cells in effects.items():
            tried[name] = pd.array(
                cells.to_numpy(), "Int32" if name == "aa_position" else "category"
            )
        own = replace(self, transcripts=Transcripts(translations, self.proteins))
        tried = own._by_change(tried).set_axis(effects.index)
        # In an overlap, the gene that the row names comes first.
        named = tried["gene"].astype("str") == table["gene"].astype("str")[effects.index]
        merits = tried["shared"], named, tried["residue"].notna()
        best = tried.take(np.lexsort([-merit.astype(np.int64) for merit in merits]))
        best = best[~best.index.duplicated()]

        for name in [*effects.columns, "protein", "residue", "fate"]:
            if name not in table:
                table[name] = best[name]
            elif isinstance(table[name].dtype, pd.CategoricalDtype):
                table[name] = overwrite(
                    table[name], best.index.to_numpy(), best[name].astype("str")
                )
            else:
                table.loc[best.index, name] = best[name].astype(table[name].dtype)
        return table

    def _by_change(self, table: pd.DataFrame) -> pd.DataFrame:
        unsettled = codes(table["fate"]) < 0
        wanted = unsettled & (convert(table["class"], lambda name: name != "other", 0) > 0)
        numbered = integers(table["aa_position"]) > 0
        at_stop = (table["ref_aa"] == "*").to_numpy()
        usable = wanted & numbered & ~at_stop

        changes = Changes(table)
        genes = self.names.choose(table, changes, usable)
        first_protein = np.full(len(genes.symbol), -1, np.int32)
        first_protein[genes.proteins["label"][::-1]] = genes.proteins["protein"][::-1]
        protein = first_protein[genes.label]
        residue, shared = np.zeros((2, len(table)), np.int32)
        route, fate = np.full((2, len(table)), -1, np.int8)

        fate[wanted & at_stop] = FATE_CODES[Fate.STOP_CODON]
        of_gene = convert(pd.Series(genes.fate), lambda name: FATE_CODES[Fate(name)], -1)
        fate[wanted & (protein < 0)] = of_gene[genes.label[wanted & (protein < 0)]]
        unclassified = unsettled & (codes(table["class"]) < 0)
        fate[(wanted & ~numbered) | unclassified] = FATE_CODES[Fate.NO_PROTEIN_CHANGE]
        if not self.translator:
            fate[unclassified & (integers(table["start"]) > 0)] = FATE_CODES[Fate.NEEDS_GENOME]

        symbol = genes.symbol.take(genes.label)
        details = {
            "gene": symbol.codes,
            "patient": _patients(table),
            "base": codes(table["ref_allele"]),
            "alt": convert(table["alt_aa"], amino_acid, UNSTATED),
        }
        given = self._given(table)
        # No evidence passes between genes, so shards bound the memory and change nothing.
        usable &= protein >= 0
        shards = -(-int(usable.sum()) // _ROWS_AT_ONCE)
        outcomes: dict[str, Ints] = {
            "protein": protein,
            "residue": residue,
            "route": route,
            "fate": fate,
            "shared": shared,
        }
        shard = (protein % max(shards, 1)).astype(np.int16)

        def find(number: int) -> pd.DataFrame:
            rows = np.flatnonzero(usable & (shard == number))
            found = self._find(changes.reported(*genes.pairs(rows)), changes, details, given)
            # All shards' results are held at once, so they are kept narrow.
            types = {name: values.dtype for name, values in outcomes.items()}
            return found[list(types)].astype(types).set_axis(found["row"].astype(np.int32))

        release_memory()
        for found in map_on(self.cores, find, np.flatnonzero(np.bincount(shard[usable])).tolist()):
            for name, values in outcomes.items():
                values[found.index] = found[name]

        failed = np.flatnonzero(fate >= 0)
        fates = pd.Categorical.from_codes(fate[failed], pd.Index(map(str, FATE_CODES)))
        return table.drop(columns=["protein", "residue"], errors="ignore").assign(
            fate=overwrite(table["fate"], failed, fates),
            symbol=symbol,
            protein=pd.Categorical.from_codes(protein, self.proteins.accessions),
            residue=pd.arrays.IntegerArray(residue, residue == 0),
            route=pd.Categorical.from_codes(route, pd.Index(map(str, ROUTE_CODES))),
            shared=shared,
        )

    def _given(self, table: pd.DataFrame) -> pd.DataFrame:
        """The outcomes of the rows that come with a residue, by `row`."""
        if "residue" not in table:
            return pd.DataFrame()
        given = table.loc[table["residue"].notna(), ["protein", "residue"]]
        return given.astype({"residue": np.int64}).assign(
            protein=self.proteins.accessions.get_indexer(pd.Index(given["protein"])),
            route=ROUTE_CODES[Route.COORDINATES],
            fate=-1,
        )

    def _find(
        self,
        reported: pd.DataFrame,
        changes: Changes,
        details: dict[str, Ints],
        given: pd.DataFrame,
    ) -> pd.DataFrame:
        tried = changes.with_listed(reported)
        rows = propose_residues(
            tried.assign(is_given=tried["row"].isin(given.index)), self.proteins
        )
        row = pd.Index(rows["row"].to_numpy())
        rows = rows.assign(fate=-1, shared=0, **{name: of[row] for name, of in details.items()})

        fixed = given[given.index.isin(row)]
        if self.transcripts:
            # A translation overrules inference, unless the row lists a transcript that does better.
            aligned = self.transcripts.place(reported, changes.transcripts).set_index("row")
            rows["shared"] = aligned["shared"].reindex(row, fill_value=0).to_numpy()
            is_listed = rows["route"] == ROUTE_CODES[Route.OTHER_TRANSCRIPT]
            listed = row[is_listed & (rows["log_odds"] >= CONFIDENT)]
            aligned = aligned[(aligned["residue"] > 0) | ~aligned.index.isin(listed)]
            fixed = pd.concat([fixed, aligned[~aligned.index.isin(fixed.index)]])
        fixed = fixed.set_axis(row.get_indexer(fixed.index))
        rows["is_fixed"] = rows.index.isin(fixed.index)

        if len(fixed):
            fixed["log_odds"] = CERTAIN * (fixed["residue"] > 0)
        revise(rows, fixed)
        trust_recurrent(rows)
        consult_neighbours(rows, self.proteins)
        revise(rows, fixed)
        match_isoforms(rows, reported[["row", "protein"]], self.proteins, self.transcripts)
        reconcile_bases(rows, self.proteins)
        return rows


def placed_table(tables: Sequence[StrPath], cores: int = 1, **reference: Any) -> pd.DataFrame:
    """The rows of the read `tables`, placed. `reference` is as for `load_placer`."""
    table = replace(load_placer(**reference), cores=cores).place(read_rows(tables))
    for column in ("route", "fate"):
        counts = table[column].value_counts()
        logger.info("Rows by %s: %s", column, counts[counts > 0].to_dict())
    report_overruled(table)
    report_numbering(table, table)
    return table.drop(columns=FOR_PLACING)


def load_placer(
    proteins: StrPath | pd.DataFrame,
    gene_names: StrPath | pd.DataFrame,
    translations: StrPath | pd.DataFrame,
    genome: StrPath | None = None,
    annotation: StrPath | None = None,
    coding: StrPath | Sequence[StrPath] = (),
    exons: StrPath | Sequence[StrPath] = (),
) -> Placer:
    """Bare rows need a `genome` with its `annotation`, or `coding` sequences with `exons`."""
    assemblies = Assemblies(genome, annotation, coding, exons)

    def translator() -> "Translator":
        from domain_hotspots._mapping.coordinates import Translator

        return Translator(assemblies.open())

    def read(table: StrPath | pd.DataFrame) -> pd.DataFrame:
        return table if isinstance(table, pd.DataFrame) else pd.read_parquet(table)

    sequences, known = Proteins(read(proteins)), read(translations)
    isoforms = Transcripts(known, sequences) if len(known) else None
    names = GeneNames(read(gene_names), sequences, isoforms.gene_of if isoforms else {})
    return Placer(sequences, names, isoforms, translator if assemblies else None)


def report_numbering(placed: pd.DataFrame, run: pd.DataFrame, *, always: bool = False) -> None:
    """Say which changes seem to be numbered on another isoform, and how to settle that.

    `run` holds the placed rows that suggest what they may be. A run speaks only of the less certain
    and of what recurs; `always` speaks of every row.
    """
    if always:
        moved = placed[(placed["residue"] != placed["aa_position"]).fillna(False)]
    else:
        moved = placed[(placed["route"] == Route.MATCHING_ISOFORM.value) & placed["start"].isna()]
    if len(moved):
        examples = [
            f"{row['symbol']} {_change(row, 'aa_position')} as {_change(row, 'residue')}"
            for row in _commonest(moved, "residue")
        ]
        logger.log(
            INFERRED,
            "%s numbered on another isoform than the reference protein, and renumbered: %s.",
            _rows_were(len(moved)),
            ", ".join(examples),
        )

    fates = [Fate.REFERENCE_MISMATCH.value, Fate.DOUBTFUL_ISOFORM.value]
    lost = placed[placed["fate"].isin(fates) & (always or placed["class"] == "missense")]
    commonest = _commonest(lost)
    is_typed = lost["transcript"].isna() & lost["start"].isna()
    if commonest and (always or is_typed.any() or commonest[0]["patients"] >= _RECURRENT):
        logger.warning(
            "%s left without a residue, and another numbering is likely: %s. To settle it, give "
            "each row's transcript, with its translation in 'reference.transcripts', or its "
            "genomic position and alleles.",
            _rows_were(len(lost)),
            ", ".join(_with_suggestion(row, run) for row in commonest),
        )


def _commonest(rows: pd.DataFrame, *more: str) -> list[dict[Any, Any]]:
    """The changes with the most patients."""
    keys = ["symbol", "ref_aa", "aa_position", "alt_aa", *more]
    changes = rows[keys].astype(object).fillna("").assign(patients=_patients(rows))
    counts = changes.groupby(keys, as_index=False, sort=False).nunique()
    return counts.nlargest(_EXAMPLES, "patients").to_dict("records")


def _with_suggestion(row: dict[Any, Any], run: pd.DataFrame) -> str:
    """The change, and the same one elsewhere in its gene if that recurs."""
    text = f"{row['symbol']} {_change(row, 'aa_position')}"
    gene = run[(run["symbol"] == row["symbol"]) & run["residue"].notna()]
    gene = gene[gene["residue"] != row["aa_position"]]
    alike = gene[(gene["ref_aa"] == row["ref_aa"]) & (gene["alt_aa"] == row["alt_aa"])]
    patients = pd.Series(_patients(alike)).groupby(integers(alike["residue"])).nunique()
    if patients.empty or patients.max() < _RECURRENT:
        return text
    return f"{text} (perhaps {_change(row | {'residue': patients.idxmax()}, 'residue')})"


def _change(row: dict[Any, Any], number: str) -> str:
    return f"{row['ref_aa']}{row[number]}{row['alt_aa']}"


def _rows_were(count: int) -> str:
    return "1 row was" if count == 1 else f"{count:,} rows were"


def _patients(table: pd.DataFrame) -> Ints:
    """Codes of the patients, or of the samples where no patient is known yet."""
    patient = codes(table["patient"]).astype(np.int32)
    return np.where(patient >= 0, patient, -2 - codes(table["sample"]).astype(np.int32))
