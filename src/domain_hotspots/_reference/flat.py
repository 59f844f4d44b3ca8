"""The reference as flat arrays: its residues, its domain columns, and which fill which.

A `residue_index` counts from 0 through all proteins laid end to end, and a `column_index` through
all domains laid end to end.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from domain_hotspots._errors import UserError
from domain_hotspots._io.files import StrPath
from domain_hotspots._reference.letters import conserved_tenths, index_words
from domain_hotspots._reference.stored import Arrays, entry_for, stored
from domain_hotspots._stats.arrays import (
    Bools,
    Ints,
    Ragged,
    cells_in,
    distinct,
    find,
    row_numbers,
    tally,
)

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_ASCII = pd.array(list(map(chr, range(128))), "str")


@dataclass(eq=False)
class FlatReference:
    """The tables of a run's `reference` folder."""

    proteins: pd.DataFrame
    domains: pd.DataFrame
    aligned: pd.DataFrame | Path
    """The table has millions of rows, and is read only if the cache lacks its arrays."""
    coding: pd.DataFrame = field(default_factory=lambda: pd.DataFrame({"protein": [], "bases": []}))
    panels: pd.DataFrame = field(default_factory=lambda: pd.DataFrame({"panel": [], "protein": []}))
    _entry: Path | None = field(default=None, init=False, repr=False)

    @classmethod
    def read(cls, folder: StrPath) -> Self:
        needed = [Path(folder, f"{name}.parquet") for name in ("proteins", "domains", "columns")]
        if absent := [path.name for path in needed if not path.is_file()]:
            raise UserError(
                f"{folder}: has no {absent[0]}. Name a finished run's reference folder."
            )
        coding, panels = (Path(folder, f"{name}.parquet") for name in ("coding", "panels"))
        optional = {path.stem: pd.read_parquet(path) for path in (coding, panels) if path.is_file()}
        reference = cls(
            pd.read_parquet(needed[0]), pd.read_parquet(needed[1]), needed[2], **optional
        )
        reference._entry = entry_for(folder)
        return reference

    def stored(self, name: str, build: Callable[[], Arrays]) -> Arrays:
        """Arrays that `build` makes from the reference alone: from the cache, if it has them."""
        return stored(self._entry, name, build)

    def fill_cache(self) -> None:
        """Build the arrays that take longest, for this job and the later ones."""
        if self._entry:
            _ = self.links, self.word_index, self.conserved_tenths

    @cached_property
    def by_protein(self) -> Ragged:
        return Ragged(self.proteins["sequence"].str.len().to_numpy().astype(np.int64))

    @cached_property
    def by_domain(self) -> Ragged:
        return Ragged(self.domains["model_length"].to_numpy(np.int64))

    @cached_property
    def accessions(self) -> pd.Index:
        return pd.Index(self.proteins["protein"])

    @cached_property
    def letters(self) -> NDArray[np.uint8]:
        """The amino acid of each residue, in ASCII."""

        def build() -> Arrays:
            text = "".join(self.proteins["sequence"].tolist())
            return [np.frombuffer(text.encode("ascii"), np.uint8)]

        return self.stored("letters", build)[0]

    @cached_property
    def protein(self) -> NDArray[np.int32]:
        """The protein of each residue."""
        numbers = np.arange(len(self.proteins), dtype=np.int32)
        return self.stored("proteins", lambda: [self.by_protein.spread(numbers)])[0]

    def residue_index(self, rows: pd.DataFrame) -> Ints:
        """That of each row's `protein` and `residue`."""
        protein = row_numbers(rows["protein"], self.accessions)
        residue = rows["residue"].to_numpy(np.int64)
        stray = (protein < 0) | (residue < 1) | (residue > self.by_protein.lengths.take(protein))
        if stray.any():
            name, number = rows[["protein", "residue"]].iloc[int(stray.argmax())]
            raise UserError(
                f"The reference has no residue {number} of protein {name}. "
                "Use the reference that the mutations were mapped to."
            )
        index = (self.by_protein.starts - 1).take(protein)
        index += residue
        return index

    def columns_of(self, residues: Ints) -> tuple[Ints, Ints]:
        """Each pair of an index into `residues` and a column that it fills. Domains may nest."""
        return cells_in(self.links[2], self.links[3], residues)

    def count_columns(self, residues: Ints, counts: Ints) -> tuple[Ints, Ints]:
        """The columns that these residues fill, in order, and the sum of their `counts` in each."""
        which, filled = self.columns_of(residues)
        columns, place, _ = tally(filled)
        return columns, np.bincount(place, counts[which]).astype(np.int64)

    def members_of(self, columns: Ints) -> tuple[Ints, Ints]:
        """Each pair of an index into `columns` and a residue that fills it."""
        return cells_in(self.links[0], self.links[1], columns)

    @cached_property
    def members(self) -> "csr_array":
        """A row for each domain column, which is true at the residues that fill it."""
        from scipy.sparse import csr_array  # Slow to import, and mapping starts without it.

        starts, residues = self.links[:2]
        shape = len(starts) - 1, int(self.by_protein.lengths.sum())
        return csr_array((np.ones(len(residues), bool), residues, starts), shape)

    def fills_column(self, residues: Ints) -> Bools:
        starts = self.links[2]
        return starts[1:][residues] > starts[residues]

    def is_inserted(self, residues: Ints) -> Bools:
        """Whether each lies within a domain, between two of its columns."""
        return find(self.links[4], residues) >= 0

    def span(self, residues: Ints, reach: int) -> tuple[Ints, Ints]:
        """The first and the last residue within `reach` of each, in its own protein."""
        protein = self.protein[residues]
        start = self.by_protein.starts[protein]
        end = start + self.by_protein.lengths[protein] - 1
        return np.maximum(residues - reach, start), np.minimum(residues + reach, end)

    def window(self, residues: Ints, reach: int) -> tuple[NDArray[np.uint8], Bools]:
        """For each residue a row of the letters within `reach`, and which are in its protein."""
        offsets = np.arange(-reach, reach + 1, dtype=np.int16)
        first, last = ((end - residues).astype(np.int16) for end in self.span(residues, reach))
        inside = (offsets >= first[:, None]) & (offsets <= last[:, None])
        return self.letters.take(residues[:, None] + offsets, mode="clip"), inside

    @cached_property
    def word_index(self) -> Arrays:
        return self.stored("words", lambda: index_words(self.letters))

    @cached_property
    def conserved_tenths(self) -> Ints:
        def build() -> Arrays:
            return [conserved_tenths(self.letters, *self.links[:2])]

        return self.stored("conservation", build)[0]

    def name_residues(self, residues: Ints) -> pd.DataFrame:
        protein = self.protein[residues]
        return pd.DataFrame(
            {
                "protein": self.accessions.take(protein),
                "residue": residues - self.by_protein.starts[protein] + 1,
                "ref_aa": _ASCII.take(self.letters[residues]),
            }
        )

    def name_columns(self, columns: Ints) -> pd.DataFrame:
        domain = self.by_domain.row_of(columns)
        names = {name: self.domains[name].array.take(domain) for name in ("domain", "domain_name")}
        return pd.DataFrame(names | {"position": columns - self.by_domain.starts[domain] + 1})

    @cached_property
    def links(self) -> Arrays:
        """The starts and values of `members`, those of its transpose, and the inserted residues."""
        return self.stored("columns", self._link)

    def _link(self) -> Arrays:
        from scipy.sparse import csr_array

        rows = pd.read_parquet(self.aligned) if isinstance(self.aligned, Path) else self.aligned
        for name, listed in (("domain", self.domains), ("protein", self.proteins)):
            aligned = rows[name].astype("category").cat.categories
            if len(strays := aligned.difference(pd.Index(listed[name]))):
                raise UserError(
                    f"The reference aligns the {name} {min(strays)}, which it does not list. "
                    "Use the whole reference folder of one run."
                )
        residue = self.residue_index(rows).astype(np.int32)
        fills = rows["position"].notna().to_numpy()
        before = (self.by_domain.starts - 1).astype(np.int32)
        column = before[row_numbers(rows["domain"], pd.Index(self.domains["domain"]))]
        column += rows["position"].to_numpy(np.int32, na_value=0)
        shape = self.by_domain.lengths.sum(), self.by_protein.lengths.sum()
        members = csr_array((fills[fills], (column[fills], residue[fills])), shape)
        columns = members.tocsc()
        inserted = distinct(residue[~fills].astype(np.int64))
        return members.indptr, members.indices, columns.indptr, columns.indices, inserted
