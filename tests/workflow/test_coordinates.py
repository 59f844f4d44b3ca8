"""A file with only coordinates, through the workflow and `annotate`."""

import io

import pandas as pd
import pytest
from support.commands import cli, snakemake
from support.mutations import bare_vcf, gencode_files, place_against, write_table
from support.tables import read_tsv

from domain_hotspots._reference.genome import gencode_release
from domain_hotspots._reference.proteome import read_proteome

# PIK3CA E545K, a base of an intron, and a deletion, on the segment's coordinates.
ROWS = {
    "Chromosome": "chr3",
    "Start_Position": [136_092] * 5 + [1, 136_092],
    "Reference_Allele": [*"GGGGG", "C", "G"],
    "Tumor_Seq_Allele2": [*"AAAAA", "T", "-"],
    "Tumor_Sample_Barcode": list("abcdefg"),
}


@pytest.fixture
def reference(shared, tmp_path):
    """PIK3CA, KRAS and TP53 alone, which keeps the runs short."""
    proteins = {"P42336": "PIK3CA", "P01116": "KRAS", "P04637": "TP53"}
    folder = shared / "reference"
    proteome = read_proteome(folder / "human_uniprot.fasta.gz")
    fasta = (
        f">{each.accession}\n{each.sequence}\n" for each in proteome if each.accession in proteins
    )
    (tmp_path / "proteome.fa").write_text("".join(fasta))
    genes = {"symbol": list(proteins.values()), "uniprot_ids": list(proteins)}
    table = read_tsv(folder / "pfam34_human_alignments.tsv.gz")
    return {
        "proteome": tmp_path / "proteome.fa",
        "genes": write_table(tmp_path / "genes.tsv", genes),
        "alignments": write_table(tmp_path / "domains.tsv", table[table["protein"].isin(proteins)]),
    }


def test_bare_vcfs_of_both_builds_need_no_genome(shared, reference, server, tmp_path):
    for path in gencode_files(shared, tmp_path):
        server.add_gencode(gencode_release(path), {path.name: path.read_bytes()})
    (folder := tmp_path / "calls").mkdir()
    bare_vcf(folder / "a.vcf", [("3", 178_936_091, "G", "A"), ("3", 178_952_085, "A", "G")])
    bare_vcf(folder / "b.vcf", [("chr12", 25_245_350, "C", "T"), ("chr17", 7_675_088, "C", "T")])
    bare_vcf(folder / "c.vcf", [("chr17", 7_673_803, "G", "A")], "##reference=GRCh38.fa")
    config = {"cohorts": [folder], "reference": reference | {"coding": "human"}, "results": "out"}
    config |= {"download": server.settings, "cache": tmp_path / "cache"}
    snakemake("out/mutations.parquet", "out/provenance.json", cwd=tmp_path, config=config)

    rows = pd.read_parquet(tmp_path / "out/mutations.parquet")
    assert (rows["symbol"] + " " + rows["change"]).tolist() == [
        *("PIK3CA p.E545K", "PIK3CA p.H1047R", "KRAS p.G12D", "TP53 p.R175H", "TP53 p.R273C"),
    ]
    assert rows["residue"].tolist() == [545, 1047, 12, 175, 273]
    new = bare_vcf(tmp_path / "new.vcf", [("12", 25_227_341, "T", "G")])
    assert place_against(tmp_path / "out", new)["residue"].item() == 61


def test_coordinates_are_counted_and_annotated(shared, reference, tmp_path):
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


def test_exons_give_an_annotated_file_whole_codons(shared, reference, server, tmp_path):
    for path in gencode_files(shared, tmp_path):
        server.add_gencode(gencode_release(path), {path.name: path.read_bytes()})
    rows = {"sample": [f"s{n}" for n in range(40)], "gene": "TP53", "change": "p.R175H"}
    rows |= {"Chromosome": 17, "Start_Position": 7_578_406, "NCBI_Build": "hg19"}
    config = {"cohorts": [write_table(tmp_path / "calls.tsv", rows)], "results": "out"}
    config |= {"reference": reference | {"coding": "human"}, "download": server.settings}
    snakemake("out/protein_hotspots.tsv", cwd=tmp_path, config=config | {"exons": "always"})
    # Here only the later release has TP53.
    assert {path.name: path.read_text() for path in tmp_path.glob("out/*.bed")} == {
        "hotspots.GRCh37.bed": "17\t7578405\t7578406\tTP53_R175\t1000\t.\n",
        "hotspots.GRCh38.bed": "chr17\t7675086\t7675089\tTP53_R175\t1000\t-\n",
    }
