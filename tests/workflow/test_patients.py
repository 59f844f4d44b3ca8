"""A study with its own panels, beside a broken cohort, through the workflow."""

import shutil

import pandas as pd
from support.commands import snakemake
from support.mutations import tsv, write_table
from support.tables import read_tsv


def test_a_studys_panels_hold_under_a_path_with_braces_beside_an_empty_file(demo_results, tmp_path):
    given = demo_results / "synthetic-input"
    (study := tmp_path / "study {a}").mkdir()
    shutil.copy(given / "synthetic_blood.maf", study / "data_mutations.txt")
    rows = pd.read_csv(study / "data_mutations.txt", sep="\t", comment="#")
    sample, gene = rows.loc[0, ["Tumor_Sample_Barcode", "Hugo_Symbol"]]
    write_table(study / "data_gene_panel_matrix.txt", [{"SAMPLE_ID": sample, "mutations": "P"}])
    (study / "data_gene_panel_P.txt").write_text(f"stable_id: P\ngene_list:\t{gene}\n")
    (tmp_path / "empty.maf").touch()
    sheet = [("cohort", "source"), ("{cohort}", study.name), ("broken", "empty.maf")]
    (tmp_path / "sheet.tsv").write_text(tsv(sheet))
    reference = {
        "proteome": given / "proteome.fasta",
        "genes": given / "genes.tsv",
        "alignments": demo_results / "reference/alignments.tsv",
    }
    config = {"cohorts": "sheet.tsv", "reference": reference, "results": "out"}
    done = snakemake("out/mutations.parquet", cwd=tmp_path, config=config)

    assert "Cohort broken: empty.maf: is empty" in done.stderr
    found = pd.read_parquet(tmp_path / "out/mutations.parquet")
    assert found["cohort"].tolist() == ["{cohort}"] * len(rows)
    assert found["panel"].eq("P").tolist() == rows["Tumor_Sample_Barcode"].eq(sample).tolist()
    assert set(found.query("fate == 'off_panel'")["sample"]) == {sample}
    assert pd.read_parquet(tmp_path / "out/reference/panels.parquet")["panel"].tolist() == ["P"]
    assert len(read_tsv(tmp_path / "out/samples.tsv")) == rows["Tumor_Sample_Barcode"].nunique()
