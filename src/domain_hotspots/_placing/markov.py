"""The forward-backward algorithm, for thousands of sequences at once."""

import numpy as np

from domain_hotspots._placing.arrays import Floats, Ints


def posteriors(
    sequence: Ints, initial: Floats, target: Floats, switch: Floats, likelihood: Floats
) -> Floats:
    """The probability of each state at each observation.

    `sequence` is sorted, and says which row of `initial` and `target` an observation belongs to.
    Before an observation the state is drawn afresh from `target` with probability `switch`,
    and otherwise stays.
    """
    sizes = np.bincount(sequence)
    longest_first = np.argsort(-sizes, kind="stable")
    rank = np.argsort(longest_first)
    step = np.arange(len(sequence)) - (np.cumsum(sizes) - sizes)[sequence]

    # Laid out step by step, the sequences that are still running form one slice.
    running = np.bincount(step)
    starts = np.cumsum(running) - running
    slot = starts[step] + rank[sequence]
    order = np.argsort(slot)
    likelihood, switch = likelihood[order], switch[order, None]
    initial, target = initial[longest_first], target[longest_first]
    steps = [slice(start, start + size) for start, size in zip(starts, running, strict=True)]

    belief = np.empty_like(likelihood)
    forward = initial
    for now, size in zip(steps, running, strict=True):
        if now.start:
            forward = (1 - switch[now]) * forward[:size] + switch[now] * target[:size]
        belief[now] = forward = _normalised(forward * likelihood[now])

    backward = np.ones_like(target)
    for now, size in zip(reversed(steps), reversed(running), strict=True):
        belief[now] *= backward[:size]
        ahead = _normalised(backward[:size] * likelihood[now])
        afresh = (ahead * target[:size]).sum(axis=1, keepdims=True)
        backward[:size] = (1 - switch[now]) * ahead + switch[now] * afresh
    return _normalised(belief)[slot]


def _normalised(weights: Floats) -> Floats:
    return weights / weights.sum(axis=1, keepdims=True)
