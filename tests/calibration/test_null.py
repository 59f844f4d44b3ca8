"""The background and the null recover a planted truth, which hotspots cannot move."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.proteomes import COLUMNS, GENES, LENGTH, events, site, toy_sites

from domain_hotspots import GP
from domain_hotspots._calibration.columns import assess_columns
from domain_hotspots._calibration.discovery import discover, log_q_values, residue_e_values
from domain_hotspots._calibration.exposure import coverage
from domain_hotspots._calibration.fit import fit_events
from domain_hotspots._calibration.null import Null, fit_pooled
from domain_hotspots._stats.arrays import Ragged
from domain_hotspots._validation.simulated import Simulator
from domain_hotspots._validation.studies import null_calls, planted_calls

SITES = toy_sites()
RATES = np.random.default_rng(0).gamma(4, 0.1 / 4, GENES)
TRUTH = RATES.repeat(LENGTH) * np.where(SITES.letters == ord("R"), 3, 1)
PASSENGERS = np.arange(len(TRUTH)).repeat(np.random.default_rng(1).poisson(TRUTH))


def fit(*parts):
    table = pd.concat(parts)
    return fit_events(table, coverage(table, SITES), SITES)


def call(*parts):
    fitted = fit(*parts)
    columns, residues = discover(
        assess_columns(fitted.columns, SITES.by_domain), fitted.residues, 0.05
    )
    return columns["evidence"].dropna().to_dict(), residues.set_index("site")["rare"]


def test_the_background_learns_proteins_and_amino_acids():
    expected = fit(events(PASSENGERS)).background.expected(SITES.protein, SITES.context)
    arginine = SITES.letters == ord("R")
    assert expected[arginine].mean() / expected[~arginine].mean() == pytest.approx(3, rel=0.1)
    assert np.corrcoef(expected, TRUTH)[0, 1] > 0.9


def test_a_hotspot_cannot_raise_its_own_background():
    small, large = (fit(events([*PASSENGERS, *[site(3, 10)] * n])).columns for n in (5, 5000))
    assert large["expected"].tolist() == pytest.approx(small["expected"].tolist())


@pytest.mark.parametrize(("s", "theta"), [(1.0, 0.05), (0.7, 0.2)])
def test_the_truncated_fit_recovers_s_and_theta_despite_hotspots(s, theta):
    levels = [0.05, 0.5, 4]
    counts = np.concatenate([GP(s * e * (1 - theta), theta).rvs(50_000, 2) for e in levels])
    counts[::1000] = 60
    null = fit_pooled(np.repeat(levels, 50_000), np.flatnonzero(counts), counts[counts > 0])
    assert (null.s[0], null.theta[0]) == pytest.approx((s, theta), abs=0.01)


def test_data_that_no_null_fits_cannot_send_it_astray():
    null = fit(events(PASSENGERS.repeat(10))).columns.iloc[0]
    assert 0.49 < null["s"] < 10.1
    assert null["theta"] < 0.61


def test_cutoffs_are_the_nulls_quantile():
    expected = np.array([0.3, 4, 900])
    quantiles = [GP(e * 0.8, 0.2).ppf(0.9999) for e in expected]
    assert Null(np.ones(3), np.full(3, 0.2)).cutoffs(expected).tolist() == quantiles


def test_only_a_large_domain_moves_away_from_the_pooled_null():
    counts = np.append(GP(20 * 0.7, 0.3).rvs(300, 3), [20] * 10)
    columns = pd.DataFrame({"count": counts, "expected": 15.0, "s": 1.0, "theta": 0.05})
    assessed = assess_columns(columns, Ragged(np.array([300, 10])))[["s", "theta"]].to_numpy()
    assert assessed[0] == pytest.approx([20 / 15, 0.3], abs=0.06)
    assert assessed[-1].tolist() == [1.0, 0.05]


def test_q_values_are_benjamini_and_hochbergs():
    p = np.random.default_rng(4).random(200) ** 3
    assert np.exp(log_q_values(np.log(p * 200))) == pytest.approx(stats.false_discovery_control(p))


def test_a_residue_gets_the_lower_bar_only_from_another_hotspot_of_its_protein():
    log_p, tested = np.log([1e-30, 1e-3, 1e-3]), np.array([100, 9900])
    log_e = residue_e_values(log_p, np.arange(3), np.array([0, 0, 1]), tested)
    assert np.exp(log_e - log_p) == pytest.approx([30_000, 300, 30_000])


def test_passengers_alone_give_no_call():
    assert call(events(PASSENGERS))[0] == {}


def test_pooling_finds_what_no_gene_shows_and_a_residue_what_its_column_hides():
    spread = [site(gene, 40) for gene in range(20)]
    called, rare = call(events([*PASSENGERS, *spread, *[site(25, 7)] * 7]))
    assert called == {39: "column", COLUMNS + 6: "residue"}
    assert rare[spread].all()
    assert not rare[site(25, 7)]


def test_a_gene_that_was_never_sequenced_adds_no_expected_count():
    panel = events(PASSENGERS[site(20, 1) > PASSENGERS], "panel")
    alone = fit(panel).columns["expected"]
    assert alone[:COLUMNS].sum() == pytest.approx(
        (panel["site"] % LENGTH < COLUMNS).sum(), rel=0.15
    )
    assert (alone[COLUMNS:] == 0).all()
    assert call(panel)[0] == {}


@pytest.mark.parametrize("sites", [[], [site(0, 1)], [site(0, 200)]])
def test_next_to_no_mutations_give_no_call(sites):
    assert call(events(sites))[0] == {}


def test_simulated_cohorts_keep_to_the_level():
    simulator = Simulator.of(events(PASSENGERS), SITES, 0.05)
    assert (null_calls(simulator, 10)["columns"] > 0).sum() <= 1
    errors, power = planted_calls(simulator, 5)
    assert errors.groupby("background")["false_discovery_proportion"].mean().max() <= 0.05
    assert power.query("extra_mutations == 32")["power"].min() > 0.95
    assert power.query("extra_mutations == 4 and genes == 4")["power"].max() < 0.2
