"""The paper's three decision rules: for many domains at once, and for one vector of counts."""

from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from domain_hotspots._errors import UserError
from domain_hotspots._stats.arrays import Bools, Floats, Ints
from domain_hotspots._stats.distributions import GP, ZIGP, ZIP, Poisson
from domain_hotspots._two_stage.cutoffs import Choice, choose_cutoff
from domain_hotspots._two_stage.histograms import Histograms
from domain_hotspots._two_stage.method import MAX_COUNT, MAX_CUTOFF, Method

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
    """D_N of equations 32 and 33: a count that the null all but never reaches in N positions."""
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
    """The calls for each bin: by the local FDR (equations 4 and 10), and by Storey's rule (3)."""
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


@dataclass(frozen=True, eq=False)
class CallResult:
    """A fitted null and its calls. The arrays are read-only, and in the order of the counts.

    Unless `status` is "ok" there is no fit: the fields that describe it are None, `lfdr` and
    `p_value` are NaN, and nothing is called.
    """

    status: str
    """ok, too_sparse, no_variation or no_small_counts."""
    converged: bool
    null: ZIGP | None
    """The fitted distribution, with `eta`, `lam` and `theta`."""
    pi0: float | None
    """The share of positions that are null."""
    cutoff: int | None
    """C: the null was fitted to the counts up to it."""
    threshold: int | None
    """D: the two-stage procedure calls every count that reaches it."""
    lfdr: Floats = field(repr=False)
    p_value: Floats = field(repr=False)
    """P(X >= count) under the null."""
    one_stage: Bools = field(repr=False)
    two_stage: Bools = field(repr=False)
    storey: Bools = field(repr=False)


def call_counts(
    counts: ArrayLike,
    *,
    model: str = Method.model,
    cutoff: str | int = Method.cutoff,
    estimator: str = Method.estimator,
    start: str = Method.start,
    alpha: float = Method.alpha,
) -> CallResult:
    """Fit a null to the small counts, and call the positions that it cannot explain.

    Args:
        counts: One whole number for each position, zeros included.
        model: The null: "zigp", "zip", "gp" or "poisson".
        cutoff: The rule that chooses C, "c1" or "c2", or C itself.
        estimator: "published", the iteration that gives the paper's numbers, or "mle".
        start: Where the published estimator starts: "truncated" or "moments".
        alpha: The level of the local FDR, and of Storey's procedure.

    Raises:
        UserError: A setting is unknown, or a count is negative, fractional or missing.

    >>> result = call_counts([0] * 60 + [1] * 25 + [2] * 9 + [3] * 3 + [19, 40])
    >>> result.status, result.two_stage.nonzero()[0].tolist()
    ('ok', [97, 98])
    """
    method = Method(model=model, cutoff=cutoff, estimator=estimator, start=start, alpha=alpha)
    checked = _whole_numbers(counts)
    fits, calls = fit_and_call(checked, np.zeros_like(checked), method)
    for array in vars(calls).values():
        array.flags.writeable = False
    if fits.status[0] != OK:
        return CallResult(fits.status.item(), False, None, None, None, None, **vars(calls))
    eta, lam, theta = fits.eta.item(), fits.lam.item(), fits.theta.item()
    nulls = {
        "zigp": ZIGP(eta, lam, theta),
        "zip": ZIP(eta, lam),
        "gp": GP(lam, theta),
        "poisson": Poisson(lam),
    }
    return CallResult(
        status=OK,
        converged=fits.converged.item(),
        null=nulls[model],
        pi0=fits.pi0.item(),
        cutoff=int(fits.cutoff[0]),
        threshold=int(fits.threshold[0]),
        **vars(calls),
    )


def _whole_numbers(counts: Any) -> Ints:
    given: Any = np.ma.asarray(counts, dtype=None if hasattr(counts, "dtype") else object)
    if given.ndim != 1 or not given.size:
        raise UserError(f"counts has the shape {given.shape}. Give one number for each position.")
    if given.dtype.kind in "iuf":
        numbers = given.astype(np.float64).filled(np.nan)
    else:
        numbers = np.array([_as_number(value) for value in given.tolist()])
    sound = (numbers >= 0) & (numbers <= MAX_COUNT) & (numbers == np.floor(numbers))
    if not sound.all():
        index = int(np.argmin(sound))
        raise UserError(
            f"counts[{index}] is {given.tolist()[index]!r}. "
            f"Give whole numbers from 0 to {MAX_COUNT:,}, with 0 where nothing was seen."
        )
    return numbers.astype(np.int64)


def _as_number(value: object) -> float:
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else np.nan
