import doctest

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from domain_hotspots import ZIGP, UserError, call_counts
from domain_hotspots._stats import distributions
from domain_hotspots._two_stage import procedures
from domain_hotspots._two_stage.method import ESTIMATORS, MODELS

COUNTS = st.lists(st.integers(0, 4) | st.integers(0, 40), min_size=1, max_size=60)
METHODS = st.fixed_dictionaries(
    {
        "model": st.sampled_from(MODELS),
        "cutoff": st.sampled_from(["c1", "c2", 3]),
        "estimator": st.sampled_from(ESTIMATORS),
    }
)


@settings(max_examples=25)
@given(COUNTS, METHODS, st.randoms())
def test_two_stage_contains_one_stage_in_any_order_of_positions(counts, method, random):
    order = random.sample(range(len(counts)), len(counts))
    result = call_counts(counts, **method)
    shuffled = call_counts(np.array(counts)[order], **method)
    assert not (result.one_stage & ~result.two_stage).any()
    assert np.isfinite(result.lfdr).all() == (result.status == "ok")
    for name in ("lfdr", "one_stage", "two_stage", "storey"):
        np.testing.assert_array_equal(getattr(result, name)[order], getattr(shuffled, name))


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("truth", [ZIGP(0, 8, 0.5), ZIGP(0.3, 4, 0.4)])
def test_ruling_out_cutoffs_never_loses_the_best(truth, estimator):
    counts = np.append(truth.rvs(25, random_state=5), [70, 75])
    seen = np.bincount(counts)

    def criterion(cutoff):
        null = call_counts(counts, cutoff=cutoff, estimator=estimator).null
        small = counts[counts <= cutoff]
        return (null.logpmf(small) - np.log(seen[small] / len(counts))).sum()

    best = max(criterion(int(c)) for c in np.unique(counts) if c >= 3)
    assert criterion(call_counts(counts, estimator=estimator).cutoff) >= best - 1e-6


def test_storeys_rule_is_the_papers_equation_3():
    counts = np.append(ZIGP(0.4, 1, 0.2).rvs(400, random_state=3), np.arange(6, 46))
    result = call_counts(counts)
    ordered = np.sort(result.null.sf(counts - 1))
    passing = ordered[ordered <= 0.05 * np.arange(1, 441) / (440 * result.pi0)]
    assert result.storey.tolist() == (result.null.sf(counts - 1) <= passing.max()).tolist()


@pytest.mark.parametrize(
    ("counts", "status"),
    [([0] * 9, "too_sparse"), ([7], "no_variation"), ([2000, 3000], "no_small_counts")],
)
def test_counts_that_cannot_be_fitted_get_a_status(counts, status):
    result = call_counts(counts)
    assert (result.status, result.null, result.two_stage.any()) == (status, None, False)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("zeros", [0, 60])
def test_a_count_of_a_million_is_called(estimator, zeros):
    result = call_counts([0] * zeros + [1] * 25 + [2] * 9 + [3] * 3 + [10**6], estimator=estimator)
    assert result.two_stage.nonzero()[0].tolist() == [zeros + 37]


@pytest.mark.parametrize("bad", [-1, 1.5, None, np.nan, "3"])
def test_a_bad_count_is_refused_by_its_index(bad):
    with pytest.raises(UserError, match=r"counts\[2\]"):
        call_counts([0, 1, bad])


@pytest.mark.parametrize("module", [procedures, distributions])
def test_the_examples_in_the_docstrings(module):
    failed, attempted = doctest.testmod(module)
    assert (failed, attempted > 0) == (0, True)
