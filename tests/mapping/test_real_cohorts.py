import pandas as pd
import pytest

from domain_hotspots._inputs.sheet import Source
from domain_hotspots._mapping.residues import placed_table
from domain_hotspots._mutations.cohorts import read_sources
from domain_hotspots._mutations.layout import Settings


@pytest.fixture(scope="module")
def mc3(mc3_results):
    rows = pd.read_parquet(mc3_results / "mutations.parquet", filters=[("class", "==", "missense")])
    return rows[rows["fate"] != "failed_filter"]


def test_nearly_every_missense_row_of_mc3_has_a_residue(mc3):
    assert mc3["residue"].notna().mean() >= 0.98


def test_mc3_lands_where_firehose_numbers_the_same_base(shared, human, mc3):
    names = ["Hugo_Symbol", "Chromosome", "Start_Position", "Variant_Classification"]
    other = pd.concat(
        pd.read_csv(path, sep="\t", usecols=[*names, "Protein_Change"], dtype="str")
        for path in (shared / "cohorts/firehose").iterdir()
    ).query("Variant_Classification == 'Missense_Mutation'")
    other[["aa", "number"]] = other["Protein_Change"].str.extract(r"^p\.([A-Z])(\d+)[A-Z]$")
    other = other.dropna().astype({"number": int, "Start_Position": int})
    proteins = pd.read_parquet(human["proteins"]).drop_duplicates("gene", keep=False)
    sequence = dict(zip(proteins["gene"], proteins["sequence"], strict=True))
    other["fits"] = [
        sequence.get(gene, "")[number - 1 : number] == aa
        for gene, number, aa in other[["Hugo_Symbol", "number", "aa"]].to_numpy()
    ]
    other = other[other.groupby("Hugo_Symbol")["fits"].transform("mean") >= 0.98]
    other = other.drop_duplicates(names[:3])
    both = mc3.dropna(subset="residue").merge(
        other, left_on=["symbol", "chromosome", "start"], right_on=names[:3]
    )
    assert len(both) > 100_000
    assert (both["residue"] != both["number"]).mean() <= 0.002


def test_the_gdcs_v640_is_braf_600(shared, human, tmp_path):
    source = Source("SKCM", "", (str(shared / "cohorts/gdc-skcm"),))
    read_sources([source], Settings(), tmp_path / "read")
    rows = placed_table([tmp_path / "read"], **human).query("`class` == 'missense'")
    patients = rows.groupby(["symbol", "residue"])["patient"].nunique()
    assert (patients["BRAF", 600], patients["NRAS", 61]) == (101, 29)


def test_neither_shards_nor_cores_move_a_row(shared, human, tmp_path, monkeypatch):
    source = Source("COAD", "", (str(shared / "cohorts/firehose/COAD.maf.gz"),))
    read_sources([source], Settings(), tmp_path / "read")
    whole = placed_table([tmp_path / "read"], **human)
    assert whole["route"].nunique() > 2
    monkeypatch.setattr("domain_hotspots._mapping.residues._ROWS_AT_ONCE", len(whole) // 4)
    assert placed_table([tmp_path / "read"], 2, **human).equals(whole)
