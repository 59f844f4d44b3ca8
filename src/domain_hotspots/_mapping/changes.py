"""Reference proteins and protein changes as integers, the form in which they are compared.

A frame of changes has these columns:

- `row` of the table, and the `protein` on which the change is tried;
- `aa_position`, from 1, and the reference amino acid `aa`;
- `transcript` (its code without the version) and `written` (its code in `Changes.transcripts`);
- `reported`, which is false for a transcript that the row only lists;
- `cohort` and `chromosome`; the isoform's `length`, `build` and `start` (from 1), or 0 if unknown;
- `exact`, which is true where `start` is a base of the codon at `aa_position`.

A frame of placements has one line for each row. It adds the `residue` (from 1, or 0 for none), its
`log_odds`, the codes of `route` and `fate`, and the codes of the row's `gene`, `patient`, reference
`base` and new amino acid `alt`. `is_fixed` marks what a translation or an earlier run has settled.
"""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._fates import Fate
from domain_hotspots._mapping.routes import FATE_CODES
from domain_hotspots._reference.names import fold_chromosome, fold_transcript
from domain_hotspots._stats.arrays import (
    Bools,
    Floats,
    Ints,
    codes,
    convert,
    group,
    integers,
    ranges,
    recode,
    stable_order,
)

STOP = ord("*")
UNSTATED = 0
OUTCOME = ["protein", "residue", "log_odds", "route", "fate"]
_OUTSIDE = ord(" ")
_LETTERS = 128
_OTHER_CHANGE = r"^(?P<transcript>.+):(?P<aa>[A-Z])(?P<aa_position>[1-9]\d{0,6})$"
_BEYOND_ANY_CHROMOSOME = 2**32
_ENCODED = [
    *("cohort", "build", "chromosome", "start", "ref_allele", "alt_allele"),
    *("transcript", "protein_length", "aa_position", "ref_aa", "listed"),
]


def amino_acid(letter: str) -> int:
    """The code of a one-letter amino acid. X says nothing that could be checked."""
    return ord(letter) if len(letter) == 1 and letter.isascii() and letter != "X" else UNSTATED


class Proteins:
    """Proteins are known by their place in `accessions`. Each ends in a stop."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.accessions = pd.Index(table["protein"])
        self.sequences: list[str] = table["sequence"].tolist()
        self.lengths = np.array([len(sequence) for sequence in self.sequences], np.int64)
        self._starts = np.cumsum(self.lengths + 1) - (self.lengths + 1)
        self._letters = np.frombuffer(("*".join(self.sequences) + "*").encode(), np.uint8)
        self._composition = np.zeros((len(self.lengths), _LETTERS), np.int32)

    def letter(self, protein: Ints, residue: Ints) -> Ints:
        inside = (residue >= 1) & (residue <= self.lengths[protein] + 1)
        found = self._letters.take(self._starts[protein] + residue - 1, mode="clip")
        return np.where(inside, found, _OUTSIDE)

    def fits(self, protein: Ints, residue: Ints, aa: Ints) -> Bools:
        """Whether the residue exists, and is the amino acid `aa` if that is stated."""
        found = self.letter(protein, residue)
        return (found == aa) | ((aa == UNSTATED) & (found != _OUTSIDE) & (found != STOP))

    def chance(self, protein: Ints, aa: Ints) -> Floats:
        """How likely `aa` is to fit a residue of the protein by chance."""
        # The pseudocounts keep a short protein from making any amino acid look rare.
        share = (self._count(protein, aa) + 5) / (self.lengths[protein] + 100)
        return np.where(aa == UNSTATED, 1.0, share)

    def occurrences(self, protein: Ints, aa: Ints) -> tuple[Ints, Ints]:
        """Every residue at which each protein has `aa`, after the index of its query."""
        present, slot = np.unique(protein, return_inverse=True)
        sizes = self.lengths[present] + 1
        letters = self._letters[ranges(self._starts[present], sizes)]
        keys = np.repeat(np.arange(len(present)) * _LETTERS, sizes) + letters
        order = stable_order(keys)
        counts = self._count(protein, aa)
        found = order[ranges(np.searchsorted(keys[order], slot * _LETTERS + aa), counts)]
        query = np.repeat(np.arange(len(protein)), counts)
        return query, found - (np.cumsum(sizes) - sizes)[slot[query]] + 1

    def words(self, protein: Ints, residue: Ints, length: int) -> Ints:
        """A hash of the `length` letters from each residue on."""
        first = self._starts[protein] + residue - 1
        word = np.zeros(len(first), np.uint64)
        for step in range(length):
            word = word * np.uint64(131) + self._letters.take(first + step, mode="clip")
        return word

    def _count(self, protein: Ints, aa: Ints) -> Ints:
        """A protein's letters are counted when it is first asked for: a small cohort needs few."""
        uncounted = protein[self._composition[protein, STOP] == 0]
        for each in np.flatnonzero(np.bincount(uncounted)):
            letters = self._letters[self._starts[each] :][: self.lengths[each] + 1]
            self._composition[each] = np.bincount(letters, minlength=_LETTERS)
        return self._composition[protein, aa]


class Changes:
    """Encodes any rows of one table, when they are asked for: all at once would fill the memory."""

    def __init__(self, table: pd.DataFrame) -> None:
        self._table = table[table.columns.intersection(_ENCODED)]
        self._lists = codes(table["other_changes"])
        self._listed = _parse_lists(table["other_changes"].cat.categories)
        reported = table["transcript"].cat.categories.astype("str")
        others = pd.Index(self._listed["transcript"].unique(), dtype="str")
        self.transcripts = reported.append(others.difference(reported))
        self._listed["written"] = self.transcripts.get_indexer(
            pd.Index(self._listed.pop("transcript"))
        )
        names = pd.Series(pd.Categorical(self.transcripts))
        self._unversioned = np.append(recode(names, fold_transcript), -1)

    def reported(self, rows: Ints, protein: Ints) -> pd.DataFrame:
        """The change that each row reports, to be tried on `protein`."""
        changes = _encode(self._table.take(rows))
        return self._completed(changes.assign(row=rows, protein=protein))

    def with_listed(self, reported: pd.DataFrame) -> pd.DataFrame:
        """Add the same mutations as the rows' other transcripts number them."""
        lists = self._lists[reported["row"]]
        if (lists < 0).all():
            return reported
        listed = reported.drop(columns=["aa_position", "aa", "written"]).assign(list=lists)
        listed = listed[lists >= 0].merge(self._listed, on="list").drop(columns="list")
        listed = self._completed(listed.assign(reported=False, length=0))
        return pd.concat([reported, listed], ignore_index=True)

    def _completed(self, changes: pd.DataFrame) -> pd.DataFrame:
        return changes.assign(transcript=self._unversioned[changes["written"]])


def _encode(table: pd.DataFrame) -> pd.DataFrame:
    start = integers(table["start"])
    located = (start > 0) & (start < _BEYOND_ANY_CHROMOSOME) & (codes(table["chromosome"]) >= 0)
    exact = located.copy()
    for allele in ("ref_allele", "alt_allele"):
        exact &= convert(table[allele], lambda bases: len(bases) == 1 and bases != "-", 0) > 0
    listed = table["listed"].to_numpy(bool, na_value=False) if "listed" in table else np.False_
    return pd.DataFrame(
        {
            "aa_position": integers(table["aa_position"]).astype(np.int32),
            "aa": convert(table["ref_aa"], amino_acid, UNSTATED).astype(np.uint8),
            "written": codes(table["transcript"]).astype(np.int32),
            "length": integers(table["protein_length"]).clip(0).astype(np.int32),
            "cohort": codes(table["cohort"]),
            "build": codes(table["build"]) + 1,
            "chromosome": np.where(located, recode(table["chromosome"], fold_chromosome), -1),
            "start": np.where(located, start, 0),
            "exact": exact,
            "reported": ~listed,
        }
    )


def isoform_groups(changes: pd.DataFrame) -> Ints:
    """Group changes that are likely to share a numbering."""
    # Where there are coordinates, they tell releases apart better than labels that may be missing.
    blind = changes["start"] == 0
    labels = (changes[name] * blind for name in ("build", "length"))
    return group(changes["protein"], changes["transcript"], changes["chromosome"], *labels)


def revise(rows: pd.DataFrame, news: pd.DataFrame) -> None:
    """Copy the outcomes that `news` has to the placements with the same index."""
    lines = rows.index.get_indexer(news.index)
    for name in news.columns.intersection(OUTCOME):
        values = rows[name].to_numpy(copy=True)
        values[lines] = news[name]
        rows[name] = values


def doubted(index: pd.Index) -> pd.DataFrame:
    """The outcome of rows whose residue is withdrawn."""
    fate = FATE_CODES[Fate.DOUBTFUL_ISOFORM]
    return pd.DataFrame({"residue": 0, "route": -1, "fate": fate}, index)


def _parse_lists(lists: pd.Index) -> pd.DataFrame:
    items = pc.split_pattern(pa.array(lists.astype("str"), pa.large_string()), ";")
    parts = pc.extract_regex(pc.list_flatten(items), _OTHER_CHANGE)
    owner = pc.list_parent_indices(items).filter(parts.is_valid())
    transcript, aa, aa_position = parts.drop_null().flatten()
    letters = aa.dictionary_encode().to_pandas()
    return pd.DataFrame(
        {
            "list": owner.to_numpy(),
            "transcript": transcript.to_pandas(),
            "aa": convert(letters, amino_acid, UNSTATED).astype(np.uint8),
            "aa_position": aa_position.cast(pa.int32()).to_numpy(),
        }
    )
