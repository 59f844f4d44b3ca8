"""A file with only coordinates, through the workflow and `annotate`."""

import io

import pandas as pd
import yaml
from support.commands import ROOT, cli, snakemake
from support.mutations import write_table
from support.tables import read_tsv

# PIK3CA E545K, a base of an intron, and a deletion, on the segment's coordinates.
ROWS = {
    "Chromosome": "chr3",
    "Start_Position": [136_092] * 5 + [1, 136_092],
    "Reference_Allele": [*"GGGGG", "C", "G"],
    "Tumor_Seq_Allele2": [*"AAAAA", "T", "-"],
    "Tumor_Sample_Barcode": list("abcdefg"),
}


def test_coordinates_are_counted_and_annotated(shared, tmp_path):
    reference = yaml.safe_load((shared / "runs/mc3.yaml").read_text())["reference"]
    reference = {key: ROOT / path for key, path in reference.items()}
    table = read_tsv(reference["alignments"]).query("protein == 'P42336'")
    reference["alignments"] = write_table(tmp_path / "alignments.tsv", table)
    config = {"cohorts": [write_table(tmp_path / "bare.tsv", ROWS)], "reference": reference}
    refused = snakemake("--until", "read_cohort", cwd=tmp_path, config=config, check=False)
    assert "`reference.genome` and `reference.annotation`" in refused.stderr

    reference["genome"] = shared / "reference/genome/GRCh37_chr3_178800000_179300000.fa"
    reference["annotation"] = shared / "reference/genome/GRCh37_chr3_segment.cds.gtf"
    snakemake("results/bare/summary.txt", cwd=tmp_path, config=config)
    fates = read_tsv(tmp_path / "results/bare/fates.tsv").set_index("fate")["rows"]
    assert fates.to_dict() == {"counted": 5, "not_coding": 1, "not_a_substitution": 1}
    done = cli("annotate", tmp_path / "bare.tsv", "--results", tmp_path / "results/bare")
    assert pd.read_table(io.StringIO(done.stdout))["best_known"][0] == "PIK3CA E545K"
