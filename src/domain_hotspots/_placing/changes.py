"""Protein changes as integers, the form in which they are placed.

Columns: `row` of the table; `position` and `aa`; `transcript` (its code without the version) and
`written` (its code in `Changes.transcripts`); `reported`, which is false for a transcript that the
row only lists; `cohort` and `chromosome`; `length`, `build` and `start`, which are 0 if unknown;
and `exact`, true where `start` is a base of the codon at `position`.
"""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._placing.arrays import Ints, codes, convert, group, integers, recode
from domain_hotspots._placing.proteins import UNSTATED, amino_acid
from domain_hotspots._reference.names import fold_chromosome, unversioned

_OTHER_CHANGE = r"^(?P<transcript>.+):(?P<aa>[A-Z])(?P<position>[1-9]\d{0,6})$"
_BEYOND_ANY_CHROMOSOME = 2**32


class Changes:
    """Encodes any rows of one table."""

    def __init__(self, table: pd.DataFrame) -> None:
        start = integers(table["start"])
        located = (start > 0) & (start < _BEYOND_ANY_CHROMOSOME) & (codes(table["chromosome"]) >= 0)
        exact = located.copy()
        for allele in ("ref_allele", "alt_allele"):
            exact &= convert(table[allele], lambda bases: len(bases) == 1 and bases != "-", 0) > 0
        self._own = pd.DataFrame(
            {
                "position": integers(table["position"]).astype(np.int32),
                "aa": convert(table["ref_aa"], amino_acid, UNSTATED).astype(np.uint8),
                "written": codes(table["transcript"]).astype(np.int32),
                "length": integers(table["protein_length"]).clip(0).astype(np.int32),
                "cohort": codes(table["cohort"]),
                "build": codes(table["build"]) + 1,
                "chromosome": np.where(located, recode(table["chromosome"], fold_chromosome), -1),
                "start": np.where(located, start, 0),
                "exact": exact,
            }
        )

        self._lists = codes(table["other_changes"])
        self._listed = _parse_lists(table["other_changes"].cat.categories)
        reported = table["transcript"].cat.categories.astype("str")
        listed = pd.Index(self._listed["transcript"].unique(), dtype="str")
        self.transcripts = reported.append(listed.difference(reported))
        self._listed["written"] = self.transcripts.get_indexer(
            pd.Index(self._listed.pop("transcript"))
        )
        names = pd.Series(pd.Categorical(self.transcripts))
        self._unversioned = np.append(recode(names, unversioned), -1)

    def reported(self, rows: Ints, protein: Ints) -> pd.DataFrame:
        """The change that each row reports, to be tried on `protein`."""
        changes = self._own.take(rows).reset_index(drop=True)
        return self._completed(changes.assign(row=rows, protein=protein, reported=True))

    def with_listed(self, reported: pd.DataFrame) -> pd.DataFrame:
        """Add the same mutations as the rows' other transcripts number them."""
        lists = self._lists[reported["row"]]
        if (lists < 0).all():
            return reported
        listed = reported.drop(columns=["position", "aa", "written"]).assign(list=lists)
        listed = listed[lists >= 0].merge(self._listed, on="list").drop(columns="list")
        listed = self._completed(listed.assign(reported=False, length=0))
        return pd.concat([reported, listed], ignore_index=True)

    def _completed(self, changes: pd.DataFrame) -> pd.DataFrame:
        return changes.assign(transcript=self._unversioned[changes["written"]])


def tracks(changes: pd.DataFrame) -> Ints:
    """Group changes that are likely to share a numbering."""
    # Where there are coordinates, they tell releases apart better than labels that may be missing.
    blind = changes["start"] == 0
    labels = (changes[name] * blind for name in ("build", "length"))
    return group(changes["protein"], changes["transcript"], changes["chromosome"], *labels)


def _parse_lists(lists: pd.Index) -> pd.DataFrame:
    items = pc.split_pattern(pa.array(lists.astype("str"), pa.large_string()), ";")
    parts = pc.extract_regex(pc.list_flatten(items), _OTHER_CHANGE)
    owner = pc.list_parent_indices(items).filter(parts.is_valid())
    transcript, aa, position = parts.drop_null().flatten()
    letters = aa.dictionary_encode().to_pandas()
    return pd.DataFrame(
        {
            "list": owner.to_numpy(),
            "transcript": transcript.to_pandas(),
            "aa": convert(letters, amino_acid, UNSTATED).astype(np.uint8),
            "position": position.cast(pa.int32()).to_numpy(),
        }
    )
