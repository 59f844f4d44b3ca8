import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from domain_hotspots import GP, ZIGP, ZIP, Poisson, UserError

ETA, LAMBDA, THETA = st.floats(0, 0.95), st.floats(0.01, 30), st.floats(0, 0.8)
K = np.arange(4000)


@given(ETA, LAMBDA, THETA)
def test_the_mass_is_one_and_gives_the_moments_and_both_tails(eta, lam, theta):
    null = ZIGP(eta, lam, theta)
    mass = null.pmf(K)
    assert mass.sum() == pytest.approx(1)
    assert mass @ K == pytest.approx(null.mean())
    assert mass @ (K - null.mean()) ** 2 == pytest.approx(null.var())
    assert null.cdf(K[:30]) == pytest.approx(mass.cumsum()[:30])
    assert null.sf(K[:30]) == pytest.approx(mass[::-1].cumsum()[::-1][1:31], rel=1e-6, abs=0)


@given(ETA, LAMBDA, THETA)
def test_the_models_nest(eta, lam, theta):
    k, poisson = K[:60], stats.poisson(lam)
    assert Poisson(lam).logpmf(k) == pytest.approx(poisson.logpmf(k))
    assert GP(lam, 0).pmf(k) == pytest.approx(poisson.pmf(k))
    assert ZIP(eta, lam).pmf(k) == pytest.approx(eta * (k == 0) + (1 - eta) * poisson.pmf(k))
    inflated = eta * (k == 0) + (1 - eta) * GP(lam, theta).pmf(k)
    assert ZIGP(eta, lam, theta).pmf(k) == pytest.approx(inflated)


@given(LAMBDA, st.floats(0.001, 0.999))
def test_quantiles_match_scipy(lam, level):
    assert Poisson(lam).ppf(level) == stats.poisson.ppf(level, lam)
    assert Poisson(lam).isf(level) == stats.poisson.isf(level, lam)


@pytest.mark.parametrize("null", [ZIGP(0.4, 3, 0.3), GP(0.5, 0.7), ZIP(0.8, 1.5), Poisson(4)])
def test_draws_follow_the_mass(null):
    seen = np.bincount(np.minimum(null.rvs(100_000, random_state=1), 7))
    assert stats.chisquare(seen, 100_000 * np.append(null.pmf(K[:7]), null.sf(6))).pvalue > 0.001


@pytest.mark.parametrize("parameters", [(1, 1, 0), (0, 0, 0), (0, 1, 1), (0, np.nan, 0)])
def test_parameters_out_of_range_are_refused(parameters):
    with pytest.raises(UserError, match="Give a"):
        ZIGP(*parameters)
