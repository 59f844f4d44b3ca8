"""The paper's three decision rules, for any number of domains at once."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from domain_hotspots._stats.arrays import Bools, Floats, Ints
from domain_hotspots._stats.cutoffs import Choice, choose_cutoff
from domain_hotspots._stats.histograms import Histograms
from domain_hotspots._stats.method import MAX_CUTOFF, Method

OK = "ok"
STATUSES = {
    OK: "the null was fitted",
    "too_sparse": "the largest count is below the null's number of free parameters",
    "no_variation": "every position has the same count, so none can stand out",
    "no_small_counts": "every count is above the cut-off, so there is nothing to fit the null to",
}


@dataclass(frozen=True)
class Fits:
    """One entry per domain. Unless its status is ok, its numbers are NaN."""

    status: NDArray[np.str_]
    size: Ints
    largest: Ints
    eta: Floats
    lam: Floats
    theta: Floats
    converged: Bools
    pi0: Floats
    cutoff: Floats
    threshold: Floats


@dataclass(frozen=True)
class Calls:
    """One entry per position. In a domain without a fit, numbers are NaN and nothing is called."""

    lfdr: Floats
    p_value: Floats
    one_stage: Bools
    two_stage: Bools
    storey: Bools


def fit_and_call(counts: Ints, domains: Ints, method: Method) -> tuple[Fits, Calls]:
    """Run the method on positions whose domains are numbered 0, 1, ... without gaps."""
    histograms, bin_of = Histograms.of(counts, domains)
    status = _status(histograms, method)
    ok = status == OK
    fitted = histograms.select(ok)
    choice = choose_cutoff(fitted, method)
    threshold = screening_threshold(fitted, choice, method)
    calls = decide(fitted, choice, threshold, method.alpha)

    per_domain = (*choice.null, choice.pi0, choice.cutoff, threshold)
    ok_bins = histograms.bins.spread(ok)
    return (
        Fits(status, histograms.size, histograms.largest, *(_fill(x, ok) for x in per_domain)),
        Calls(**{name: _fill(x, ok_bins)[bin_of] for name, x in vars(calls).items()}),
    )


def screening_threshold(histograms: Histograms, choice: Choice, method: Method) -> Ints:
    """The paper's D_N: a count that the null all but never reaches in N positions."""
    lam, theta, log_size = choice.null.lam, choice.null.theta, np.log(histograms.size)
    if method.dispersed:
        # Both denominators vanish like (1 - theta)^2, hence expm1. At theta = 0 one is infinite.
        slack = 1 - theta
        with np.errstate(divide="ignore"):
            bound = np.maximum(
                lam / np.abs(np.expm1(-slack) + slack), log_size / np.abs(np.log(theta) + slack)
            )
    else:
        bound = np.maximum(lam, log_size)
    bound = np.ceil(np.maximum(bound, choice.cutoff + 1))
    return np.minimum(bound, histograms.largest).astype(np.int64)


def decide(histograms: Histograms, choice: Choice, threshold: Ints, alpha: float) -> Calls:
    """The calls for each bin of the histograms."""
    bins, count, positions = histograms.bins, histograms.count, histograms.positions
    null = choice.null.take(bins.rows())
    size = bins.spread(histograms.size)
    null_positions = size * bins.spread(choice.pi0)

    lfdr = np.minimum(null_positions * np.exp(null.logpmf(count)) / positions, 1)
    p_value = np.exp(null.logsf(count - 1))
    at_least = size - bins.cumsum(positions) + positions
    passes = p_value <= alpha * at_least / null_positions
    return Calls(
        lfdr=lfdr,
        p_value=p_value,
        one_stage=lfdr < alpha,
        two_stage=(lfdr < alpha) | (count >= bins.spread(threshold)),
        storey=bins.cumsum(passes.astype(np.int64)) > 0,
    )


def _status(histograms: Histograms, method: Method) -> NDArray[np.str_]:
    reach = MAX_CUTOFF if isinstance(method.cutoff, str) else method.cutoff
    faults = {
        "too_sparse": histograms.largest < method.free_parameters,
        "no_variation": histograms.smallest == histograms.largest,
        "no_small_counts": histograms.smallest > reach,
    }
    return np.select(list(faults.values()), list(faults), OK)


def _fill(values: NDArray[Any], present: Bools) -> NDArray[Any]:
    filled = np.full(len(present), False if values.dtype == bool else np.nan)
    filled[present] = values
    return filled
