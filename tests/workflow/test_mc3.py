import gzip
import re

import pandas as pd
import pytest
import yaml
from support.proteomes import some_profiles
from support.tables import columns_of, read_tsv

KEPT = {"", "PASS", "wga", "native_wga_mix", "nonpreferredpair", "gapfiller"}
RAS_COLUMN_58 = {("KRAS", 61), ("NRAS", 61), ("HRAS", 61), ("RRAS2", 72)}


@pytest.fixture(scope="module")
def mutations(mc3_results):
    return pd.read_parquet(mc3_results / "mutations.parquet")


def test_every_row_has_one_fate(mc3_results, mutations):
    assert read_tsv(mc3_results / "fates.tsv")["rows"].sum() == len(mutations) == 809_364
    assert mutations["fate"].notna().all()


def test_famous_residues_have_the_patients_that_the_files_give(shared, mutations):
    patients = {("KRAS", 12): set(), ("BRAF", 600): set(), ("IDH1", 132): set()}
    patients["TP53", 273] = set()
    for path in (shared / "cohorts/mc3").iterdir():
        with gzip.open(path, "rt") as lines:
            header = next(lines).split()
            for line in (line for line in lines if line[:4] in "KRAS BRAF IDH1 TP53"):
                row = dict(zip(header, line.rstrip("\n").split("\t"), strict=True))
                passes = set(row.get("FILTER", "").split(",")) <= KEPT
                if passes and row["Variant_Classification"] == "Missense_Mutation":
                    site = row["Hugo_Symbol"], int(re.search(r"\d+", row["HGVSp_Short"])[0])
                    patients.get(site, set()).add(row["Tumor_Sample_Barcode"][:12])
    assert [len(found) for found in patients.values()] == [209, 298, 443, 153]
    counted = mutations[mutations["fate"] == "counted"].groupby(["gene", "residue"])["patient"]
    for site, expected in patients.items():
        assert sorted(counted.get_group(site)) == sorted(expected)


def test_ras_pools_its_members(mc3_results, mutations):
    calls = read_tsv(mc3_results / "two_stage.tsv")
    assert {("PF00071", 8), ("PF00071", 58)} <= columns_of(calls)
    columns = pd.read_parquet(mc3_results / "reference/columns.parquet")
    column = columns.query("domain == 'PF00071' and position == 58")
    pooled = mutations[mutations["fate"] == "counted"].merge(column, on=["protein", "residue"])
    assert set(zip(pooled["gene"], pooled["residue"], strict=True)) >= RAS_COLUMN_58
    assert calls.query("domain == 'PF00071' and position == 58")["count"].item() == len(pooled)


def test_a_domain_has_a_fit_or_a_status_that_says_why_not(mc3_results):
    domains = read_tsv(mc3_results / "domains.tsv")
    fitted = domains["status"] == "ok"
    assert len(domains) == 6_567
    assert fitted.equals(domains["K"] >= 3)
    assert domains.loc[fitted, ["eta", "lambda", "theta", "pi0", "C", "D"]].notna().all(axis=None)
    assert (domains.loc[~fitted, "two_stage"] == 0).all()


def test_the_profile_search_gives_ras_the_same_columns(shared, run_once, mc3_results, tmp_path):
    # Only its own clan competes with Ras, so the other profiles can be spared.
    clans = pd.read_table(shared / "reference/Pfam-A.clans.tsv.gz", header=None, index_col=0)[1]
    config = yaml.safe_load((shared / "runs/mc3.yaml").read_text())
    del config["reference"]["alignments"]
    rivals = clans.index[clans == clans["PF00071"]]
    config["reference"]["profiles"] = some_profiles(shared, rivals, tmp_path)
    config["reference"]["clans"] = shared / "reference/Pfam-A.clans.tsv.gz"
    target = "results/reference/columns.parquet"
    searched = run_once("searched", target, "--set-scatter", "profiles=2", config=config)

    def ras(results):
        columns = pd.read_parquet(results / "reference/columns.parquet")
        famous = columns.query("domain == 'PF00071' and position in [8, 58]")
        return set(famous[["position", "protein", "residue"]].itertuples(index=False))

    assert len(ras(mc3_results)) > 200
    # The subset lacks some of the clan, so Ras wins a few more proteins.
    assert ras(searched) >= ras(mc3_results)
