"""What the MC3 page holds, against plain calculations from the run's tables."""

import json
import re
from collections import Counter
from itertools import accumulate

import pandas as pd
import pytest
from support.tables import read_tsv

COUNTED = ["counted", "duplicate", "outside_domain", "domain_insertion"]
SUPPORT = ["own", "homologue", "column", "none"]


@pytest.fixture(scope="module")
def html(mc3_results):
    return (mc3_results / "report.html").read_text()


@pytest.fixture(scope="module")
def data(html):
    return json.loads(re.search(r'<script id="data"[^>]*>(.*?)</script>', html)[1])


@pytest.fixture(scope="module")
def mutations(mc3_results):
    return pd.read_parquet(
        mc3_results / "mutations.parquet",
        columns=["cohort", "patient", "protein", "residue"],
        filters=[("fate", "in", COUNTED)],
    )


def homologues(data, column):
    table = pd.DataFrame(column["homologues"])
    for name in ("gene", "protein"):
        table[f"{name}_name"] = [data["genes"][name][row] for row in table["protein"]]
    return table.assign(support=[SUPPORT[code] for code in table["support"]])


def test_the_page_is_small_and_names_no_patient(html, mc3_results):
    assert len(html.encode()) < 10_000_000
    assert "TCGA-" in (mc3_results / "summary.txt").read_text()
    assert not re.search(r"TCGA-\w\w-\w{4}", html)


def test_a_cohorts_share_is_of_its_own_patients(data, mutations, mc3_results):
    sizes = read_tsv(mc3_results / "samples.tsv").groupby("cohort")["patient"].nunique()
    braf = next(call for call in data["residues"] if call["gene"] == "BRAF")
    carriers = mutations.query("protein == 'P15056' and residue == 600").groupby("cohort")
    assert {data["cohorts"][cohort]: (k, n) for cohort, k, n, _ in braf["by_cohort"]} == {
        cohort: (k, sizes[cohort]) for cohort, k in carriers["patient"].nunique().items()
    }


def test_every_genes_residues_unpack_to_its_mutations(data, mutations):
    packed, found, row = data["mutated"], {}, 0
    counts = dict(zip(packed["counts"]["row"], packed["counts"]["count"], strict=True))
    for protein, size in zip(data["genes"]["protein"], data["genes"]["mutated"], strict=True):
        for at, residue in enumerate(accumulate(packed["step"][row : row + size]), row):
            found[protein, residue] = counts.get(at, 1)
        row += size
    distinct = mutations.drop_duplicates(["patient", "protein", "residue"])
    assert found == Counter(
        zip(distinct["protein"].tolist(), distinct["residue"].tolist(), strict=True)
    )


def test_homologues_are_aligned_and_unmutated_ones_have_support_too(data):
    column = next(c for c in data["columns"] if c["leading_residues"].startswith("NRAS Q61"))
    table = homologues(data, column).set_index("gene_name")
    assert table.loc["KRAS", "letters"] == "CLLDILDTAGQEEYSAMRDQY"  # Residues 51 to 71.
    assert table.loc["CDC42", ["residue", "count", "support"]].tolist() == [61, 0, "homologue"]
    has_glutamine = table["letters"].str[10] == "Q"
    assert set(table.loc[has_glutamine, "support"]) == {"own", "homologue"}
    assert "homologue" not in set(table.loc[~has_glutamine, "support"])


def test_mutated_homologues_agree_with_hotspot_residues(data, mc3_results):
    shown = {
        (column["domain"], column["position"], *row)
        for column in data["columns"]
        for row in homologues(data, column)
        .query("count > 0")[["protein_name", "residue", "count", "support"]]
        .itertuples(index=False)
    }
    names = ["domain", "position", "protein", "residue", "count", "support"]
    table = pd.read_table(mc3_results / "hotspot_residues.tsv")[names]
    assert shown == set(table.itertuples(index=False, name=None))
