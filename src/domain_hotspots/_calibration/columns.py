"""Each column's test. No domain's result depends on another's, so this runs in the shards."""

import numpy as np
import pandas as pd

from domain_hotspots._calibration.null import Null, fit_domains
from domain_hotspots._stats.arrays import Ragged

# The mutations that a domain must expect before it has a say in its own null.
_LARGE = 500


def assess_columns(columns: pd.DataFrame, domains: Ragged) -> pd.DataFrame:
    """Take whole domains of `Fit.columns`. Return count, expected, s, theta and log_p.

    The `expected` that is returned includes the factor s: it is the null's mean.
    """
    count, expected = columns["count"].to_numpy(), columns["expected"].to_numpy()
    null = Null(columns["s"].to_numpy(copy=True), columns["theta"].to_numpy(copy=True))
    own = domains.spread(domains.sum(expected) >= _LARGE) & (expected > 0)
    if own.any():
        large = Ragged(np.unique(domains.rows()[own], return_counts=True)[1])
        pooled = null.at(own).at(large.starts)
        fitted = fit_domains(expected[own], count[own], large, pooled)
        null.s[own] = large.spread(fitted.s)
        null.theta[own] = large.spread(np.maximum(fitted.theta, pooled.theta))
    log_p, hit = np.zeros(len(count)), count > 0
    log_p[hit] = null.at(hit).log_p(count[hit], expected[hit])
    return columns.assign(expected=null.s * expected, s=null.s, theta=null.theta, log_p=log_p)
