"""A residue's homologues: the equivalent residues of related proteins, and how alike they are.

Inside a domain they are the other residues of its column. Elsewhere they are found as BLAST finds
them (Altschul et al. 1990), from short words that two sequences share, but without gaps. Only a
homologue with the same amino acid counts: in MC3 the others have next to no excess of mutations.
"""

from typing import NamedTuple

import numpy as np

from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._reference.letters import WORD, words
from domain_hotspots._stats.arrays import Floats, Ints, distinct, ranges

# Identity is the share of equal amino acids within this reach on either side: 31 residues.
_REACH = 15
# In MC3, a hotspot's homologues have no excess of mutations below the first, and six times their
# share above the second.
CLOSE, VERY_CLOSE = 0.3, 0.8
# With no domain to vouch for it, a homologue needs this identity, and this many words nearby.
_LEAST_IDENTITY, _LEAST_WORDS, _WORD_REACH = 0.5, 2, 10
# A commoner word belongs to a run of one amino acid, or to a repeat that a domain describes.
_COMMONEST_WORD = 2000
_AT_ONCE = 100_000
# Each residue has thousands of chance words in common with others, which must all be sorted.
_SEARCHED_AT_ONCE = 200


class Pairs(NamedTuple):
    which: Ints
    """For each pair, an index into the residues that were asked about, in order."""
    homologue: Ints
    identity: Floats


class Homologues:
    """Each residue's are looked for once, however many passes and cohorts ask."""

    def __init__(self, proteome: Proteome) -> None:
        self.proteome = proteome
        self._found: dict[int, tuple[Ints, Floats]] = {}

    def of(self, residues: Ints) -> Pairs:
        wanted = residues.tolist()
        unknown = sorted(set(wanted) - self._found.keys())
        for start in range(0, len(unknown), _SEARCHED_AT_ONCE):
            new = unknown[start : start + _SEARCHED_AT_ONCE]
            pairs = self._search(np.array(new))
            ends = np.searchsorted(pairs.which, np.arange(1, len(new)))
            each = np.split(pairs.homologue, ends), np.split(pairs.identity, ends)
            self._found.update(zip(new, zip(*each, strict=True), strict=True))
        found = [self._found[residue] for residue in wanted]
        return Pairs(
            np.arange(len(found)).repeat([len(own) for own, _ in found]),
            np.concatenate([np.zeros(0, np.int64), *(own for own, _ in found)]),
            np.concatenate([np.zeros(0), *(alike for _, alike in found)]),
        )

    def close_to(self, residues: Ints) -> Ints:
        """The homologues that these support, in order."""
        pairs = self.of(residues)
        return distinct(pairs.homologue[pairs.identity >= CLOSE])

    def conservation(self, residues: Ints) -> Floats:
        """The share of the other residues of each one's column that have its amino acid, or 0."""
        return self.proteome.conserved_tenths[residues] / 10

    def _search(self, residues: Ints) -> Pairs:
        letters = self.proteome.letters
        filling, column = self.proteome.columns_of(residues)
        pair, member = self.proteome.members_of(column)
        aligned = filling[pair] * len(letters) + member
        keys = distinct(aligned, self._sharing_words(residues))
        which, other = np.divmod(keys, len(letters))
        is_same = (other != residues[which]) & (letters[other] == letters[residues[which]])
        keys, which, other = keys[is_same], which[is_same], other[is_same]
        alike = identity(residues[which], other, self.proteome)
        kept = (alike >= _LEAST_IDENTITY) | np.isin(keys, aligned)
        return Pairs(which[kept], other[kept], alike[kept])

    def _sharing_words(self, residues: Ints) -> Ints:
        """The residues that several shared words align with these, as `_search`'s keys."""
        proteome, (starts, places) = self.proteome, self.proteome.word_index
        letters, inside = proteome.window(residues, _WORD_REACH)
        which, first = np.nonzero(inside[:, : 1 - WORD] & inside[:, WORD - 1 :])
        word = words(letters.T)[first, which]
        hits = starts[word + 1] - starts[word]
        hits[hits > _COMMONEST_WORD] = 0
        other = places[ranges(starts[word], hits)] + (_WORD_REACH - first).repeat(hits)
        exists = (other >= 0) & (other < len(proteome.letters))
        keys = (which.repeat(hits) * len(proteome.letters) + other)[exists]
        keys, shared = np.unique_counts(keys)
        return keys[shared >= _LEAST_WORDS]


def identity(first: Ints, second: Ints, proteome: Proteome) -> Floats:
    """The share of equal amino acids around each pair of residues, where both proteins reach."""
    shares = np.zeros(len(first))
    for start in range(0, len(first), _AT_ONCE):
        some = slice(start, start + _AT_ONCE)
        (one, has_one), (two, has_two) = (proteome.window(x[some], _REACH) for x in (first, second))
        both = has_one & has_two
        equal = both & (one == two)
        shares[some] = equal.sum(axis=1) / np.maximum(both.sum(axis=1), _REACH + 1)
    return shares
