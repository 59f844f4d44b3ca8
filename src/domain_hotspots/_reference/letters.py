"""The proteins' letters as numbers: their short words, and how conserved each is in its column."""

import numpy as np

from domain_hotspots._reference.stored import Arrays
from domain_hotspots._stats.arrays import Ints, Ragged, batches

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"
# One more letter stands for anything else, and for the ends of a protein.
LETTERS = len(AMINO_ACIDS) + 1
LETTER_NUMBERS = np.full(256, LETTERS - 1, np.uint8)
LETTER_NUMBERS[list(AMINO_ACIDS.encode())] = np.arange(LETTERS - 1)
WORD = 4  # Letters.
_AT_ONCE = 100_000


def words(letters: Ints) -> Ints:
    """A number for the word that starts at each place, along the first axis."""
    coded = LETTER_NUMBERS[letters]
    word = np.zeros_like(coded[WORD - 1 :], np.int32)
    for offset in range(WORD):
        word *= LETTERS
        word += coded[offset:][: len(word)]
    return word


def index_words(letters: Ints) -> Arrays:
    """Where each word's places start, and every word's places, word after word."""
    from scipy.sparse import csr_array  # Slow to import, and mapping starts without it.

    word = words(letters)
    by_place = np.ones(len(word), bool), word, np.arange(len(word) + 1, dtype=np.int32)
    by_word = csr_array(by_place, (len(word), LETTERS**WORD)).tocsc()
    return by_word.indptr, by_word.indices


def conserved_tenths(letters: Ints, bounds: Ints, members: Ints) -> Ints:
    """For each residue, the share of its column's others that have its amino acid, in tenths.

    `bounds` divide `members` into columns. Two more residues are imagined in each, so that a small
    family counts for less.
    """
    tenths, sizes = np.zeros(len(letters), np.uint8), np.diff(bounds)
    for batch in batches(sizes, _AT_ONCE):
        columns = Ragged(sizes[batch])
        residues = members[bounds[batch.start] : bounds[batch.stop]]
        kind = columns.rows() * LETTERS + LETTER_NUMBERS.take(letters.take(residues))
        alike = (np.bincount(kind)[kind] - 1).astype(np.float32)
        tenths[residues] = np.rint(10 * alike / columns.spread(columns.lengths + 1))
    return tenths
