"""The paper's method on one vector of counts: the package's public entry point."""

from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from domain_hotspots._errors import UserError
from domain_hotspots._stats.arrays import Bools, Floats, Ints
from domain_hotspots._stats.distributions import GP, ZIGP, ZIP, Poisson
from domain_hotspots._stats.method import MAX_COUNT, Method
from domain_hotspots._stats.procedures import OK, fit_and_call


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
