from decimal import Decimal, localcontext
from math import factorial

import numpy as np
import pytest
from scipy import stats

from domain_hotspots._stats.gp import gp_logcdf, gp_logpmf, gp_logsf


def exact_cdf(k, lam, theta):
    lam, theta = Decimal(lam), Decimal(theta)
    return sum(
        lam * (lam + theta * j) ** (j - 1) * (-lam - theta * j).exp() / factorial(j)
        for j in range(k + 1)
    )


@pytest.mark.parametrize("theta", [0, 0.013, 0.5, 0.9, 0.999, 0.999999])
@pytest.mark.parametrize("lam", [1e-6, 0.3, 7, 150])
def test_both_tails_match_decimal_arithmetic(lam, theta):
    counts = [0, 1, 2, 5, 16, 17, 40]
    with localcontext(prec=400):
        cdfs = [exact_cdf(k, lam, theta) for k in counts]
        sfs = [1 - cdf for cdf in cdfs]
    for function, expected in (gp_logsf, sfs), (gp_logcdf, cdfs):
        logs = [float(x.ln()) for x in expected]
        assert function(counts, lam, theta) == pytest.approx(logs, abs=1e-8)


@pytest.mark.parametrize("lam", [1e4, 1e6])
def test_a_large_poisson_mean_matches_scipy(lam):
    k = np.round(lam + np.sqrt(lam) * np.array([-8, -1, 0, 1, 4]))
    assert gp_logsf(k, lam, 0) == pytest.approx(stats.poisson.logsf(k, lam), abs=1e-7)
    assert gp_logpmf(k, lam, 0) == pytest.approx(stats.poisson.logpmf(k, lam), abs=1e-7)


def test_the_far_tail_does_not_underflow():
    # P(X > 400) = P(X = 401) (1 + 1/402 + 1/(402 * 403) + ...)
    expected = stats.poisson.logpmf(401, 1) + np.log(1 + 1 / 402 + 1 / (402 * 403))
    assert gp_logsf(400, 1, 0) == pytest.approx(expected, abs=1e-7)


def test_a_slow_tail_matches_its_sum():
    terms = gp_logpmf(np.arange(1_000_001, 2_000_000), 2, 0.99)
    assert gp_logsf(1_000_000, 2, 0.99) == pytest.approx(np.logaddexp.reduce(terms), abs=1e-7)


def test_nothing_lies_below_zero():
    assert gp_logsf(-1, 2, 0.3) == 0
    assert gp_logpmf(-1, 2, 0.3) == gp_logcdf(-1, 2, 0.3) == -np.inf


def test_an_element_does_not_depend_on_its_neighbours():
    rng = np.random.default_rng(0)
    k, lam, theta = rng.integers(0, 60, 200), rng.lognormal(0, 2, 200), rng.random(200)
    alone = [float(gp_logsf(*one)) for one in zip(k, lam, theta, strict=True)]
    assert gp_logsf(k, lam, theta).tolist() == alone
