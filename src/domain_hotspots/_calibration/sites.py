"""The proteome as flat arrays. A site is a residue's index in all proteins laid end to end."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from domain_hotspots._output.atomic import StrPath
from domain_hotspots._stats.arrays import Ints, Ragged

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"
# One more letter stands for anything else, and for the ends of a protein.
LETTERS = len(AMINO_ACIDS) + 1


class Cells(NamedTuple):
    """Each pair of a site and a column that it fills, by site. Domains may nest."""

    site: Ints
    column: Ints
    protein: Ints
    context: Ints


@dataclass(frozen=True)
class Sites:
    proteins: pd.DataFrame  # protein, gene, sequence
    domains: pd.DataFrame  # domain, domain_name, model_length
    aligned: pd.DataFrame  # domain, position, protein, residue

    @classmethod
    def read(cls, proteins: StrPath, domains: StrPath, columns: StrPath) -> "Sites":
        return cls(*map(pd.read_parquet, (proteins, domains, columns)))

    @cached_property
    def by_protein(self) -> Ragged:
        return Ragged(self.proteins["sequence"].str.len().to_numpy().astype(np.int64))

    @cached_property
    def by_domain(self) -> Ragged:
        """Columns are numbered as sites are, through all domains laid end to end."""
        return Ragged(self.domains["model_length"].to_numpy(np.int64))

    @cached_property
    def letters(self) -> np.ndarray:
        return np.frombuffer("".join(self.proteins["sequence"]).encode("ascii"), np.uint8)

    @cached_property
    def protein(self) -> np.ndarray:
        """The protein of each site."""
        return self.by_protein.spread(np.arange(len(self.proteins), dtype=np.int32))

    @cached_property
    def context(self) -> np.ndarray:
        """Each site's left neighbour, amino acid and right neighbour, as one number."""
        code = np.full(256, LETTERS - 1, np.int16)
        code[list(AMINO_ACIDS.encode())] = np.arange(LETTERS - 1)
        own = code[self.letters]
        left, right = np.roll(own, 1), np.roll(own, -1)
        left[self.by_protein.starts] = right[self.by_protein.starts - 1] = LETTERS - 1
        return (left * LETTERS + own) * LETTERS + right

    @cached_property
    def contexts_of_proteins(self) -> sparse.csr_array:
        """How often each protein (row) holds each context (column)."""
        bounds = np.append(self.by_protein.starts, len(self.context)).astype(np.int32)
        entries = np.ones(len(self.context)), self.context.astype(np.int32), bounds
        return sparse.csr_array(entries, (len(self.proteins), LETTERS**3))

    @cached_property
    def cells(self) -> Cells:
        rows = self.aligned.dropna(subset="position")
        domain = _codes(rows["domain"], self.domains["domain"])
        column = self.by_domain.starts[domain] + rows["position"].to_numpy(np.int64) - 1
        site = self.site_of(rows)
        order = np.argsort(site, kind="stable")
        site = site[order]
        # NumPy converts narrower indices again at every use.
        protein, context = (each[site].astype(np.int64) for each in (self.protein, self.context))
        return Cells(site, column[order], protein, context)

    @cached_property
    def cells_per_protein(self) -> Ints:
        return np.bincount(self.cells.protein, minlength=len(self.proteins))

    def site_of(self, rows: pd.DataFrame) -> Ints:
        """The site of each row's `protein` and `residue`."""
        protein = _codes(rows["protein"], self.proteins["protein"])
        return self.by_protein.starts[protein] + rows["residue"].to_numpy(np.int64) - 1

    def fills(self, sites: Ints) -> tuple[Ints, Ints]:
        """Every pair of an index into `sites`, and a cell that this site fills."""
        first, last = (np.searchsorted(self.cells.site, sites, side) for side in ("left", "right"))
        pairs = Ragged(last - first)
        return pairs.rows(), pairs.spread(first) + pairs.columns()

    def all_columns(self) -> pd.DataFrame:
        domain = pd.Categorical(self.domains["domain"]).repeat(self.by_domain.lengths)
        return pd.DataFrame({"domain": domain, "position": self.by_domain.columns() + 1})

    def named(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Add the `protein`, `residue` and `ref_aa` of each row's `site`."""
        site = rows["site"].to_numpy()
        protein = self.protein[site]
        ascii_letters = pd.Index([chr(code) for code in range(128)])
        return rows.assign(
            protein=pd.Categorical.from_codes(protein, pd.Index(self.proteins["protein"])),
            residue=site - self.by_protein.starts[protein] + 1,
            ref_aa=pd.Categorical.from_codes(self.letters[site], ascii_letters),
        )


def _codes(names: pd.Series, known: pd.Series) -> Ints:
    codes = names.astype("category").cat.set_categories(known).cat.codes.to_numpy().astype(np.int64)
    if (codes < 0).any():
        raise AssertionError(f"{names[codes < 0].iloc[0]} is not in the reference.")
    return codes
