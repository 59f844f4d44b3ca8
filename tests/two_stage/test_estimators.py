"""The fast estimators, against plain forms of the same formulas."""

import numpy as np
import pytest
from scipy import optimize, special

from domain_hotspots import ZIGP, call_counts
from domain_hotspots._two_stage.estimators import _gauss_rule
from domain_hotspots._two_stage.method import MODELS, STARTS


def gp_mass(j, lam, theta):
    """Equation 5."""
    rate = lam + theta * j
    return lam * np.exp((j - 1) * np.log(rate) - rate - special.gammaln(j + 1))


def plain_published(counts, cutoff, model, start):
    """The appendix's EM, term by term, with the factor (j - 1) as the printed numbers have it."""
    inflated, dispersed = "zi" in model, "gp" in model
    if start == "truncated":
        eta, lam, theta = 0.5, max(counts[counts <= cutoff].mean(), 0.5), 0.1 * dispersed
    else:
        theta = max(1 - np.sqrt(counts.mean() / counts.var(ddof=1)), 0.01) * dispersed
        eta, lam = (counts == 0).mean(), counts.mean() * (1 - theta)
    point = np.array([eta * inflated, lam, theta])

    j, seen, n = np.arange(counts.max() + 1), np.bincount(counts), (counts <= cutoff).sum()
    m = np.maximum(j - 1, 0) if dispersed else j - 1
    for _ in range(10_000):
        eta, lam, theta = point
        f0 = eta * (j == 0) + (1 - eta) * gp_mass(j, lam, theta)
        w = np.where(j <= cutoff, seen, n * f0 / f0[: cutoff + 1].sum())
        beyond = n * (1 - f0.sum()) / f0[: cutoff + 1].sum()
        tau_00, tau_2 = eta / f0[0], lam / (lam + theta * j)
        u = w * (1 - tau_00 * (j == 0))
        eta = w[0] * tau_00 / (w.sum() + beyond)
        lam = (u @ (1 + m * tau_2) + beyond) / (u.sum() + beyond)
        theta = w @ (m * (1 - tau_2)) / (w @ j)
        before, point = point, np.array([eta, lam, theta])
        if np.abs(point - before).max() < 1e-6:
            break
    return point


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("truth", "cutoff", "largest"),
    [(ZIGP(0.6, 1.5, 0.3), 6, 45), (ZIGP(0.1, 20, 0.6), 70, 400), (ZIGP(0.3, 2, 0), 12, 12)],
)
def test_published_agrees_with_its_plain_form(truth, cutoff, largest, model, start):
    counts = np.append(truth.rvs(300, random_state=4), largest)
    null = call_counts(counts, model=model, cutoff=cutoff, start=start).null
    expected = plain_published(counts, cutoff, model, start)
    assert (null.eta, null.lam, null.theta) == pytest.approx(expected, rel=1e-8, abs=1e-11)


def test_a_heavy_tail_far_above_the_cutoff_is_integrated():
    counts = np.append(ZIGP(0, 3, 0.9).rvs(300, random_state=4), 3000)
    null = call_counts(counts, model="gp", cutoff=60, start="moments").null
    assert null.sf(700) > 1e-4
    expected = plain_published(counts, 60, "gp", "moments")
    assert (null.eta, null.lam, null.theta) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("terms", [1, 16, 25, 40, 150, 1001, 1512])
def test_the_gauss_rule_gives_the_sum_of_any_null(terms):
    nodes, weights = _gauss_rule(terms)
    lam, theta = np.meshgrid(np.geomspace(0.01, terms, 12), [0, 0.1, 0.5, 0.9, 0.999])
    lam, theta = lam[..., None], theta[..., None]
    expected = gp_mass(np.arange(terms), lam, theta).sum(axis=-1)
    assert gp_mass(nodes, lam, theta) @ weights == pytest.approx(expected, abs=1e-11)


def truncated_misfit(counts, cutoff, eta, lam, theta):
    """Minus the logarithm of equation 8, but for its constant."""
    j = np.arange(cutoff + 1)
    mass = eta * (j == 0) + (1 - eta) * gp_mass(j, lam, theta)
    return -np.log(mass[counts[counts <= cutoff]] / mass.sum()).sum()


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("truth", [ZIGP(0.4, 2, 0.3), ZIGP(0, 1, 0.5), ZIGP(0.7, 3, 0)])
def test_mle_agrees_with_a_general_optimiser(model, truth):
    counts = truth.rvs(1000, random_state=2)
    best = optimize.minimize(
        lambda point: truncated_misfit(counts, 7, *point),
        [0.2 * ("zi" in model), 1.5, 0.2 * ("gp" in model)],
        bounds=[(0, 0.99 * ("zi" in model)), (0.01, 20), (0, 0.99999 * ("gp" in model))],
        tol=1e-12,
    )
    result = call_counts(counts, model=model, cutoff=7, estimator="mle")
    found = result.null.eta, result.null.lam, result.null.theta
    assert result.converged
    assert truncated_misfit(counts, 7, *found) <= best.fun + 1e-6
    assert found == pytest.approx(best.x, abs=2e-3)
