import io

import pandas as pd
import pytest
from support.commands import cli
from support.mutations import write_table


def annotated(path, results):
    return pd.read_table(io.StringIO(cli("annotate", path, "--results", results).stdout))


def test_a_rare_variant_borrows_the_evidence_of_its_relatives(mc3_results, tmp_path):
    rows = {
        "gene": ["RRAS2", "KRAS", "KRAS", "KRAS", "=1+1"],
        "protein_change": ["Q72L", "G12C", "M1L", "W12C", "G12C"],
        "domain": "mine",
    }
    table = annotated(write_table(tmp_path / "patient.tsv", rows), mc3_results)
    assert table["gene"].tolist() == [*rows["gene"][:4], "'=1+1"]
    assert (table["domain"] == "mine").all()
    assert table.loc[0, ["domain_added", "column", "hotspot"]].tolist() == ["PF00071", 58, True]
    assert table["best_known"][:2].tolist() == ["NRAS Q61R", "KRAS G12D"]
    assert table["placement"][2:].tolist() == [
        "outside_domain",
        "reference_mismatch",
        "unknown_gene",
    ]
    assert table["hotspot"][2:].fillna("unknown").tolist() == [False, "unknown", "unknown"]


def test_hotspot_is_said_only_of_a_residue_with_support(mc3_results, tmp_path):
    rows = {
        "gene": ["PIK3CA", "RRAS", "RAB5C", "KRAS"],
        "change": ["H1047R", "Q87L", "S30F", "G12D"],
    }
    table = annotated(write_table(tmp_path / "patient.tsv", rows), mc3_results)
    assert table["support"].tolist() == ["own", "homologue", "none", "own"]
    assert table["hotspot"].tolist() == [True, True, False, True]
    assert (table["placement"][0], table["q_value"][0] < 1e-20) == ("outside_domain", True)
    assert table["column"][1:].tolist() == [58, 8, 8]
    assert table["residue_count"][3] == 209


def test_one_row_on_another_isoform_is_placed_as_the_run_placed_it(mc3_results, tmp_path):
    filters = [("route", "==", "inferred_offset"), ("fate", "==", "counted")]
    rows = pd.read_parquet(mc3_results / "mutations.parquet", filters=filters)
    row = rows.query("gene == 'FGFR2'").head(1)
    path = write_table(tmp_path / "patient.tsv", row[["gene", "change", "transcript"]])
    assert annotated(path, mc3_results)["reference_residue"].item() == row["residue"].item()


@pytest.mark.parametrize(
    ("name", "rows"), [("vep_hcc1395.vcf.gz", 200), ("icgc_ssm_esca_cn.tsv.gz", 499)]
)
def test_any_dialect_comes_back_row_for_row(shared, mc3_results, name, rows):
    table = annotated(shared / "samples" / name, mc3_results)
    assert len(table) == rows
    assert table["placement"].notna().all()
    assert (table["placement"] == "in_column").any()


def test_a_header_alone_comes_back(demo_results, tmp_path):
    (tmp_path / "empty.tsv").write_text("gene\tchange\n")
    table = annotated(tmp_path / "empty.tsv", demo_results)
    assert (len(table), "hotspot" in table) == (0, True)


def test_an_unfinished_run_is_named(tmp_path):
    done = cli("annotate", "a.maf", "--results", tmp_path, check=False)
    assert (done.returncode, "has no provenance.json" in done.stderr) == (2, True)
