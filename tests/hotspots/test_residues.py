"""The local FDR: likelihood ratios, strata, EM and q-values."""

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import expit, logit
from support.proteomes import FAMILY, GENES, LENGTH, index, toy_proteome

from domain_hotspots._hotspots.null import Null
from domain_hotspots._hotspots.residues import (
    ALL_RELATIVES,
    Strata,
    fit_shares,
    log_likelihood_ratio,
    q_values,
)


def test_the_likelihood_ratio_is_that_of_the_stated_mixture():
    counts, expected = np.array([0, 1, 3, 40]), np.array([0.5, 1 / 64, 0.125, 2.0])
    excess = 2.0 ** np.arange(11)
    each = stats.nbinom.pmf(counts[:, None], 2, 2 / (2 + expected[:, None] + excess))
    hot = np.average(each, axis=1, weights=1 / excess)
    null = stats.nbinom.pmf(counts, 2, 2 / (2 + expected))
    found = log_likelihood_ratio(counts, expected, Null(1, 1e-12, 0.5))
    assert found == pytest.approx(np.log(hot / null), abs=1e-8)


def test_em_finds_the_planted_shares_and_the_posterior_mode():
    rng, shares, size = np.random.default_rng(0), np.array([0.002, 0.03, 0.3]), 200_000
    stratum = np.arange(3).repeat(size)
    is_hot = rng.random(len(stratum)) < shares[stratum]
    counts = rng.poisson(np.where(is_hot, 4.0, 0.2))
    log_ratio = np.round(stats.poisson.logpmf(counts, 4.0) - stats.poisson.logpmf(counts, 0.2), 2)
    fit = fit_shares(stratum, log_ratio, np.ones(len(counts)))
    found = (fit.hotspots / fit.residues)[:3]
    assert fit.converged
    assert (np.abs(found - shares) < 4 * np.sqrt(shares / size)).all()

    ratios = np.exp(log_ratio[:size])
    best = optimize.minimize_scalar(
        lambda x: -np.log1p(x * (ratios - 1)).sum() - 0.2 * np.log(x) - 19.8 * np.log1p(-x),
        bounds=(1e-5, 0.1),
        options={"xatol": 1e-10},
    )
    assert found[0] == pytest.approx(best.x, rel=1e-4)


def test_a_residue_has_no_say_in_its_own_prior():
    stratum, times = np.zeros(3, np.int64), np.array([1, 1, 980.0])
    log_ratio = np.array([50.0, 50.0, -50.0])
    prior = fit_shares(stratum, log_ratio, times).prior_log_odds(stratum, log_ratio, stratum == 0)
    assert expit(prior) == pytest.approx(np.array([1.2, 1.2, 2.2]) / 1001)


def test_strata_are_set_by_the_other_residues():
    proteome = toy_proteome()
    hotspots = np.array([index(0, 50), index(0, 52), index(0, 200), index(3, 50), index(30, 300)])
    residues = np.arange(GENES * LENGTH)
    gene, offset = np.divmod(residues, LENGTH)
    others = residues[:, None] != hotspots
    same_protein = others & (gene[:, None] == gene[hotspots])
    same_column = others & (gene[:, None] // FAMILY == gene[hotspots] // FAMILY)
    same_column &= (offset[:, None] == offset[hotspots]) & (offset[hotspots] < 100)
    alike = same_column & (proteome.letters[:, None] == proteome.letters[hotspots])
    expected = [
        np.array([0, 1, 1, 2])[same_protein.sum(axis=1)],
        (same_protein & (np.abs(offset[:, None] - offset[hotspots]) <= 3)).any(axis=1),
        same_column.any(axis=1).astype(int) + alike.any(axis=1),
    ]
    found = np.unravel_index(Strata(hotspots, proteome, ALL_RELATIVES).of(residues), (4, 2, 3))
    assert np.array_equal(found, expected)


def test_a_q_value_is_the_mean_local_fdr_of_the_unflagged_calls_that_are_as_good():
    lfdr = np.array([0.2, 0.001, 0.1, 0.0001, 0.31, 0.01])
    counts, lends = np.array([2, 9, 3, 20, 5, 1]), np.array([1, 1, 1, 0, 1, 1], bool)
    expected = [0.301 / 3, 0.001, 0.101 / 2, 0.0001, 1, 1]
    assert q_values(-logit(lfdr), counts, lends) == pytest.approx(expected)
