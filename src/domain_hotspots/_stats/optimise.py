"""Minimising a smooth function within bounds, and saying truly whether that worked."""

from collections.abc import Callable
from typing import Any

from scipy.optimize import minimize

from domain_hotspots._stats.arrays import Floats

_SEARCHES, _SETTLED = 6, 1e-3


def minimise(
    function: Callable[[Floats], tuple[float, Floats]], start: Floats, bounds: Floats
) -> tuple[Floats, bool]:
    """The best point found, and whether the search converged. `function` gives its gradient too.

    A line search can fail or stall, at the minimum or far from it, and a stall is reported as a
    success. So a minimum counts only if a fresh search from it gains next to nothing, and one of
    the two succeeded. If both fail, a method with no line search goes on from there.
    """

    def search(point: Floats) -> Any:
        options = {"gtol": 1e-2, "ftol": 1e-10, "maxiter": 300}
        return minimize(
            function, point, method="L-BFGS-B", jac=True, bounds=bounds, options=options
        )

    best = search(start)
    for _ in range(_SEARCHES):
        again = search(best.x)
        if not (best.success or again.success):
            again = minimize(lambda x: function(x)[0], again.x, method="Nelder-Mead", bounds=bounds)
        if (best.success or again.success) and best.fun - again.fun < _SETTLED:
            return best.x, True
        best = again
    return best.x, False
