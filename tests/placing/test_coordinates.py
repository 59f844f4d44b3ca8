"""Rows with only coordinates, on a toy gene and on real ones."""

import pandas as pd
import pysam
import pytest
from Bio.Seq import reverse_complement
from support.mutations import outcomes, place, toy_reference, tsv, write_table

from domain_hotspots import UserError
from domain_hotspots._reference.genome import Genome

# M A K G | V: an intron splits the fifth codon, GTG, after its first base.
EXONS = ["ATGGCTAAAGGTG", "TGCCAGAATTTTGGCATTAA"]
PROTEIN = "MAKGVPEFWH"
FORWARD = "C" * 10 + EXONS[0] + "GTAAGTTTTTTTTTTTTTAG" + EXONS[1] + "C" * 10
SPANS = [(11, 23, 0), (44, 63, 2)]
COLUMNS = ["Chromosome", "Start_Position", "Reference_Allele", "Tumor_Seq_Allele2"]


@pytest.fixture(params=["+", "-"])
def run(request, tmp_path):
    """Takes substitutions as the gene reads them, and mirrors them for the minus strand."""
    flipped = request.param == "-"

    def mirrored(first, last):
        return (len(FORWARD) + 1 - last, len(FORWARD) + 1 - first) if flipped else (first, last)

    turned = reverse_complement if flipped else str
    (tmp_path / "genome.fa").write_text(f">chr7\n{turned(FORWARD)}\n")
    names = 'gene_id "G1"; transcript_id "T1"; gene_name "GENE";'
    (tmp_path / "genes.gtf").write_text(
        tsv(
            ("7", "toy", "CDS", *mirrored(a, b), ".", request.param, phase, names)
            for a, b, phase in SPANS
        )
    )
    reference = toy_reference(tmp_path, {"GENE": PROTEIN})
    reference |= {"genome": tmp_path / "genome.fa", "annotation": tmp_path / "genes.gtf"}

    def run(*changes, chromosome="7", samples=None):
        rows = [
            (chromosome, mirrored(start, start + len(ref) - 1)[0], turned(ref), turned(alt))
            for start, ref, alt in changes
        ]
        table = pd.DataFrame(rows, columns=COLUMNS).assign(Sample=samples or range(len(rows)))
        return place(write_table(tmp_path / "a.tsv", table), **reference)

    return run


@pytest.mark.parametrize(
    ("substitution", "change", "kind", "residue"),
    [
        ((15, "C", "T"), "p.A2V", "missense", 2),
        ((16, "T", "C"), "p.A2=", "silent", 2),
        ((17, "A", "T"), "p.K3*", "nonsense", 3),
        ((23, "G", "A"), "p.V5M", "missense", 5),
        ((44, "T", "A"), "p.V5E", "missense", 5),
        ((20, "GG", "AA"), "p.G4N", "missense", 4),
        ((16, "TA", "CG"), "p.K3E", "missense", 3),
        ((19, "AG", "TA"), "p.K3_G4delinsNS", "missense", 3),
    ],
)
def test_a_substitution_is_translated(run, substitution, change, kind, residue):
    [row] = run(substitution)[["gene", "change", "class", "residue", "route"]].to_numpy().tolist()
    assert row == ["GENE", change, kind, residue, "coordinates"]


def test_two_rows_in_one_codon_of_one_sample_make_one_change(run):
    placed = run((20, "G", "A"), (21, "G", "A"), (21, "G", "A"), samples=["a", "a", "b"])
    assert placed["change"].tolist() == ["p.G4N", "p.G4N", "p.G4D"]


def test_the_rest_get_a_fate(run):
    placed = run((30, "T", "A"), (15, "CT", "C"), (15, "G", "A"), (15, "C", "T"), chromosome="chr7")
    assert outcomes(placed) == ["not_coding", "not_a_substitution", "reference_base_mismatch", 2]
    assert outcomes(run((15, "C", "T"), chromosome="8")) == ["outside_genome"]


def test_another_build_is_named_even_though_some_bases_match(run):
    with pytest.raises(UserError, match=r"a\.tsv: 3 of 4 reference bases differ.*genome build"):
        run((14, "A", "T"), (15, "C", "T"), (16, "A", "G"), (17, "C", "T"))


@pytest.mark.parametrize("name", ["genome.fa", "genome.fa.gz"])
def test_nothing_is_written_beside_a_plain_or_bgzipped_genome(tmp_path, name):
    (tmp_path / "genome.fa").write_text(f">chr7\n{FORWARD}\n")
    pysam.tabix_compress(str(tmp_path / "genome.fa"), str(tmp_path / "genome.fa.gz"))
    assert Genome(tmp_path / name).bases("7", 11, 13) == "ATG"
    assert len(list(tmp_path.iterdir())) == 2


def test_pik3ca_gets_the_changes_that_tcga_gave_it(shared, human, tmp_path):
    files = sorted((shared / "cohorts/mc3").iterdir())
    names = [*COLUMNS, "Hugo_Symbol", "Variant_Type", "Variant_Classification", "HGVSp_Short"]
    rows = pd.concat(pd.read_csv(path, sep="\t", usecols=names, dtype="str") for path in files)
    rows = rows.query("Hugo_Symbol == 'PIK3CA' and Variant_Type == 'SNP'")
    rows = rows[rows["Variant_Classification"].str.match("Missense|Nonsense|Silent")]
    start = rows["Start_Position"].astype(int) - 178_799_999
    bare = rows[COLUMNS].assign(Start_Position=start, Sample=range(len(rows)))
    placed = place(
        write_table(tmp_path / "bare.tsv", bare),
        **human,
        genome=shared / "reference/genome/GRCh37_chr3_178800000_179300000.fa",
        annotation=shared / "reference/genome/GRCh37_chr3_segment.cds.gtf",
    )
    given = rows["HGVSp_Short"].str.replace(r"^(p\.([A-Z])\d+)\2$", r"\1=", regex=True)
    assert len(rows) > 400
    assert placed["change"].tolist() == given.tolist()
    assert placed["residue"].tolist() == given.str.extract(r"(\d+)")[0].astype(int).tolist()


def test_kras_and_tp53_on_the_minus_strand(shared, human, tmp_path):
    kras, tp53 = ("chr12_25205246_25250929", 25_205_245), ("chr17_7668421_7687490", 7_668_420)
    famous = {  # By their GRCh38 positions.
        "KRAS p.G12D": (kras, 25_245_350, "C", "T"),
        "KRAS p.Q61H": (kras, 25_227_341, "T", "G"),
        "TP53 p.R175H": (tp53, 7_675_088, "C", "T"),
        "TP53 p.R273C": (tp53, 7_673_803, "G", "A"),
    }
    rows = [(name, at - before, ref, alt) for (name, before), at, ref, alt in famous.values()]
    placed = place(
        write_table(tmp_path / "bare.tsv", pd.DataFrame(rows, columns=COLUMNS).assign(Sample="s")),
        **human,
        genome=shared / "reference/genome/GRCh38_KRAS_TP53_segments.fa",
        annotation=shared / "reference/genome/GRCh38_KRAS_TP53_segments.cds.gtf",
    )
    assert [f"{g} {c}" for g, c in placed[["gene", "change"]].to_numpy()] == list(famous)
    assert outcomes(placed) == [12, 61, 175, 273]
