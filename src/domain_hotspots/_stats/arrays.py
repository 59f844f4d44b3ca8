"""Array types, and rows of unequal length held in one flat array."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

# Few enough for the intermediate arrays of a formula to stay in the processor's cache.
_CELLS_AT_ONCE = 20_000


class Ragged:
    """The layout of non-empty rows laid end to end.

    Without padding, a row's sum depends on that row alone, down to the last bit. That is what
    keeps a domain's result the same in any batch.
    """

    def __init__(self, lengths: Ints) -> None:
        self.lengths = lengths
        self.starts = np.cumsum(lengths) - lengths

    def rows(self) -> Ints:
        """The row of each cell."""
        return self.spread(np.arange(len(self.lengths)))

    def row_of(self, cells: Ints) -> Ints:
        """The row of these cells."""
        return np.searchsorted(self.starts, cells, "right") - 1

    def cells_of(self, rows: Ints) -> Ints:
        """All the cells of these rows."""
        chosen = Ragged(self.lengths[rows])
        return chosen.spread(self.starts[rows]) + chosen.columns()

    def columns(self) -> Ints:
        """The place of each cell in its row, from 0."""
        return np.arange(self.lengths.sum()) - self.spread(self.starts)

    def spread(self, per_row: NDArray[Any]) -> NDArray[Any]:
        return per_row.repeat(self.lengths)

    def sum(self, cells: NDArray[Any]) -> NDArray[Any]:
        return np.add.reduceat(cells, self.starts)

    def min(self, cells: NDArray[Any]) -> NDArray[Any]:
        return np.minimum.reduceat(cells, self.starts)

    def max(self, cells: NDArray[Any]) -> NDArray[Any]:
        return np.maximum.reduceat(cells, self.starts)

    def logsumexp(self, cells: Floats) -> Floats:
        top = self.max(cells)
        return top + np.log(self.sum(np.exp(cells - self.spread(top))))

    def cumsum(self, cells: NDArray[Any]) -> NDArray[Any]:
        """Running sums within rows. Only for integers are they the same in any batch."""
        running = np.cumsum(cells)
        return running - self.spread((running - cells)[self.starts])


def sums(index: NDArray[Any], weights: NDArray[Any], size: int) -> Floats:
    """The total weight at each index below `size`."""
    return np.bincount(index, weights, size).astype(np.float64, copy=False)


def distinct(*arrays: Ints) -> Ints:
    """Their values, in order. Plain `np.unique` hashes them, which is many times slower."""
    return np.unique(np.concatenate(arrays), return_counts=True)[0]


def find(ordered: Ints, wanted: Ints) -> Ints:
    """Where each of `wanted` stands in the sorted array `ordered`, or -1."""
    if not len(ordered):
        return np.full(wanted.shape, -1)
    at = np.searchsorted(ordered, wanted).clip(max=len(ordered) - 1)
    return np.where(ordered[at] == wanted, at, -1)


def is_among(ordered: Ints, few: Ints) -> Bools:
    """`np.isin` for a sorted array without repeats, at a cost that follows the `few`."""
    at, found = find(ordered, few), np.zeros(len(ordered), bool)
    found[at[at >= 0]] = True
    return found


def batches(lengths: Ints) -> Iterator[slice]:
    """Split rows of these lengths into runs that are quick to work on together."""
    _, firsts = np.unique(np.cumsum(lengths) // _CELLS_AT_ONCE, return_index=True)
    return (slice(first, last) for first, last in pairwise([*firsts, len(lengths)]))
