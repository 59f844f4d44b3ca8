"""The reference proteins as one array, so that any number of residues is read at once."""

from functools import cached_property

import numpy as np
import pandas as pd

from domain_hotspots._placing.arrays import Floats, Ints, Mask, ranges

STOP = ord("*")
UNSTATED = 0
_OUTSIDE = ord(" ")
_LETTERS = 128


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

    def letter(self, protein: Ints, residue: Ints) -> Ints:
        inside = (residue >= 1) & (residue <= self.lengths[protein] + 1)
        found = self._letters.take(self._starts[protein] + residue - 1, mode="clip")
        return np.where(inside, found, _OUTSIDE)

    def fits(self, protein: Ints, residue: Ints, aa: Ints) -> Mask:
        """Whether the residue exists, and is the amino acid `aa` if that is stated."""
        found = self.letter(protein, residue)
        return (found == aa) | ((aa == UNSTATED) & (found != _OUTSIDE) & (found != STOP))

    def chance(self, protein: Ints, aa: Ints) -> Floats:
        """How likely `aa` is to fit a residue of the protein by chance."""
        # The pseudocounts keep a short protein from making any amino acid look rare.
        share = (self._composition[protein, aa] + 5) / (self.lengths[protein] + 100)
        return np.where(aa == UNSTATED, 1.0, share)

    def occurrences(self, protein: Ints, aa: Ints) -> tuple[Ints, Ints]:
        """Every residue at which each protein has `aa`, after the index of its query."""
        present, slot = np.unique(protein, return_inverse=True)
        sizes = self.lengths[present] + 1
        letters = self._letters[ranges(self._starts[present], sizes)]
        keys = np.repeat(np.arange(len(present)) * _LETTERS, sizes) + letters
        order = np.argsort(keys, kind="stable")
        counts = self._composition[protein, aa]
        found = order[ranges(np.searchsorted(keys[order], slot * _LETTERS + aa), counts)]
        query = np.repeat(np.arange(len(protein)), counts)
        return query, found - (np.cumsum(sizes) - sizes)[slot[query]] + 1

    @cached_property
    def _composition(self) -> Ints:
        owner = np.repeat(np.arange(len(self.lengths)) * _LETTERS, self.lengths + 1)
        counts = np.bincount(owner + self._letters, minlength=len(self.lengths) * _LETTERS)
        return counts.reshape(-1, _LETTERS)
