"""Where a protein's sequence is repetitive, so that reads slip and misalign."""

from collections.abc import Iterator

import numpy as np

from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._stats.arrays import Bools, Ints

# A window of this many residues is plain at this many bits or fewer.
_WINDOW, _LOW_ENTROPY = 12, 1.8
# A stretch of this reach is a tandem repeat if so many of its letters recur within the lag.
_TANDEM_REACH, _TANDEM_LAG, _TANDEM_MATCHES = 7, 70, 13
_AT_ONCE = 4096


def is_repetitive(residues: Ints, proteome: Proteome) -> Bools:
    """Within or at the edge of a window of low entropy (Wootton and Federhen 1993), or a repeat."""
    batches = np.array_split(residues, len(residues) // _AT_ONCE + 1)
    return np.concatenate([_is_repetitive(batch, proteome) for batch in batches])


def _is_repetitive(residues: Ints, proteome: Proteome) -> Bools:
    reach = _TANDEM_REACH + _TANDEM_LAG
    near, inside = proteome.window(residues, reach)
    # A row for each offset from the residues. Beyond a protein's ends no two letters are alike.
    beyond = np.arange(100, 101 + 2 * reach, dtype=np.uint8)
    letters = np.where(inside, near, beyond).T.copy()

    def stretches(first: int, last: int, length: int) -> Iterator[np.ndarray]:
        return (letters[reach + start :][:length] for start in range(first, last + 1))

    bits = np.log2(_WINDOW / np.arange(1, _WINDOW + 1))
    entropies = [
        bits[(window == window[:, None]).sum(axis=0, dtype=np.uint8) - 1].mean(axis=0)
        for window in stretches(-_WINDOW, 1, _WINDOW)
    ]
    tandem = list(stretches(-reach, _TANDEM_LAG - _TANDEM_REACH, 2 * _TANDEM_REACH + 1))
    own = tandem.pop(_TANDEM_LAG)
    matches = [(other == own).sum(axis=0, dtype=np.uint8) for other in tandem]
    return (np.min(entropies, axis=0) <= _LOW_ENTROPY) | (
        np.max(matches, axis=0) >= _TANDEM_MATCHES
    )
