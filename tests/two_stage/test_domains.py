import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from domain_hotspots import ZIGP
from domain_hotspots._two_stage.domains import call_domains, call_shard
from domain_hotspots._two_stage.histograms import Histograms


@settings(max_examples=30)
@given(st.lists(st.lists(st.sampled_from([0, 0, 1, 2, 10**12]), min_size=1), min_size=1))
def test_histograms_agree_with_counting_each_domain_alone(domains):
    counts = np.concatenate(domains)[::-1]
    domain = np.repeat(range(len(domains)), list(map(len, domains)))[::-1]
    histograms, bin_of = Histograms.of(counts, domain)
    expected = np.concatenate([np.unique(each, return_counts=True) for each in domains], axis=1)
    assert [histograms.count.tolist(), histograms.positions.tolist()] == expected.tolist()
    assert histograms.count[bin_of].tolist() == counts.tolist()
    assert histograms.bins.rows()[bin_of].tolist() == domain.tolist()


@pytest.mark.parametrize("estimator", ["published", "mle"])
def test_shards_change_no_bit(estimator, tmp_path):
    counts = {
        "sparse": [0, 1, 0, 0],
        "light": [*ZIGP(0.5, 1, 0.1).rvs(200, random_state=1), 30],
        "heavy": [*ZIGP(0.2, 3, 0.5).rvs(200, random_state=1), 900],
    }
    table = pd.Series(counts, name="count").explode().astype("int64").rename_axis("domain")
    table = table.reset_index().astype({"domain": pd.CategoricalDtype(list(counts))})
    table.to_parquet(tmp_path / "counts.parquet")
    whole = call_domains(table, estimator=estimator)
    assert whole[0][["domain", "K"]].to_numpy().tolist() == [
        ["heavy", 900],
        ["light", 30],
        ["sparse", 1],
    ]

    outputs = {name: tmp_path / name for name in ("domains", "positions")}
    for number, own in enumerate([["sparse"], ["light"], ["heavy"], []], 1):
        call_shard(
            tmp_path / "counts.parquet", f"{number}-of-4", {"estimator": estimator}, **outputs
        )
        for together, path in zip(whole, outputs.values(), strict=True):
            expected = together[together["domain"].isin(own)].astype("str")
            found = pd.read_parquet(path)[expected.columns].astype("str")
            assert found.to_dict("list") == expected.to_dict("list")
