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


@pytest.mark.parametrize("start", ["truncated", "moments"])
def test_domains_that_share_fits_get_what_each_would_alone(start):
    # Up to the cut-off 3, the first four have only zeros. Of those, two have the same K.
    counts = {
        "a": [0] * 20 + [10, 30],
        "b": [0] * 50 + [20, 20, 30],
        "c": [0] * 20 + [10, 40],
        "d": [0] * 9 + [4],
        "e": [0] * 20 + [3, 30],
        "f": [0] * 20 + [3, 3, 30],
    }
    table = pd.Series(counts, name="count").explode().rename_axis("domain").reset_index()
    together, _ = call_domains(table, cutoff=3, start=start)
    alone = [call_domains(own, cutoff=3, start=start)[0] for _, own in table.groupby("domain")]
    assert together.equals(pd.concat(alone, ignore_index=True))


@pytest.mark.parametrize("estimator", ["published", "mle"])
def test_shards_change_no_bit(estimator, tmp_path):
    counts = {
        "sparse": [0, 1, 0, 0],
        "light": [*ZIGP(0.5, 1, 0.1).rvs(200, random_state=1), 30],
        "heavy": [*ZIGP(0.2, 3, 0.5).rvs(200, random_state=1), 900],
        "empty": [0, 0, 0],
    }
    table = pd.Series(counts, name="count").explode().astype("int64").rename_axis("domain")
    table = table.reset_index().astype({"domain": pd.CategoricalDtype(list(counts))})
    files = tmp_path / "counts.parquet", tmp_path / "models.parquet"
    table[table["count"] > 0].reset_index(names="column")[["column", "count"]].to_parquet(files[0])
    models = {"domain": list(counts), "model_length": list(map(len, counts.values()))}
    pd.DataFrame(models).to_parquet(files[1])
    whole = call_domains(table, estimator=estimator)
    assert whole[0][["domain", "K"]].to_numpy().tolist() == [
        ["empty", 0],
        ["heavy", 900],
        ["light", 30],
        ["sparse", 1],
    ]

    outputs = {name: tmp_path / name for name in ("domains", "positions")}
    fitted = whole[1][whole[1]["lfdr"].notna()].reset_index(names="column")
    for number, own in enumerate([["sparse"], ["light"], ["heavy"], ["empty"], []], 1):
        call_shard(*files, f"{number}-of-5", {"estimator": estimator}, **outputs)
        for together, path in zip((whole[0], fitted), outputs.values(), strict=True):
            found = pd.read_parquet(path).astype("str")
            expected = together.loc[together["domain"].isin(own), found.columns].astype("str")
            assert found.to_dict("list") == expected.to_dict("list")
