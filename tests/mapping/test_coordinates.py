"""Rows with only coordinates, on a toy gene and on real ones."""

import pandas as pd
import pysam
import pytest
from Bio.Seq import reverse_complement
from support.mutations import (
    bare_vcf,
    gencode_files,
    gencode_release,
    outcomes,
    place,
    toy_reference,
    translating,
    tsv,
    write_table,
)

from domain_hotspots import UserError
from domain_hotspots._mapping.routes import is_bare
from domain_hotspots._mutations.files import read_file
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

    def run(*changes, chromosome="7", **cells):
        rows = [
            (chromosome, mirrored(start, start + len(ref) - 1)[0], turned(ref), turned(alt))
            for start, ref, alt in changes
        ]
        table = pd.DataFrame(rows, columns=COLUMNS).assign(**cells or {"Sample": range(len(rows))})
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
    placed = run((20, "G", "A"), (21, "G", "A"), (21, "G", "A"), Sample=["a", "a", "b"])
    assert placed["change"].tolist() == ["p.G4N", "p.G4N", "p.G4D"]


@pytest.mark.parametrize(
    "cells",
    [
        {"Patient_ID": ["a", "b"]},
        {"Patient_ID": "a", "Sample": ["primary", "relapse"]},
        {"Sample": "a", "FILTER": ["PASS", "weak_evidence"]},
    ],
)
def test_rows_of_other_samples_or_of_failed_calls_are_not_joined(run, cells):
    assert run((20, "G", "A"), (21, "G", "A"), **cells)["change"].tolist() == ["p.G4S", "p.G4D"]


def test_a_change_without_a_gene_is_found_by_its_coordinates(run):
    assert outcomes(run((15, "C", "T"), Sample="s", HGVSp_Short="p.A2V")) == [2]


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
    assert Genome(tmp_path / name, "unread.gtf").bases("7", 11, 13) == "ATG"
    assert len(list(tmp_path.iterdir())) == 2


BASES = "".join(EXONS)
# The toy gene lies 1,000 bases further along in the later release.
TOY = {
    release: [("ENST01.1", "GENE", "chr7", "+", [(a + by, b + by, p) for a, b, p in SPANS], BASES)]
    for release, by in ((19, 0), (36, 1000))
}
WRONG = [("7", 14, "A", "T"), ("7", 15, "A", "T"), ("7", 16, "A", "G")]


@pytest.fixture
def spliced(tmp_path):
    """Places one VCF for each list of rows, with no genome."""

    def spliced(*files, header=(), releases=TOY):
        made = [p for n in releases for p in gencode_release(tmp_path, n, releases[n]).values()]
        paths = [bare_vcf(tmp_path / f"s{n}.vcf", rows, *header) for n, rows in enumerate(files)]
        return place(*paths, **toy_reference(tmp_path, {"GENE": PROTEIN}), **translating(made))

    return spliced


def test_each_file_gets_the_build_of_its_bases(spliced, caplog):
    caplog.set_level("INFO")
    placed = spliced([("7", 15, "C", "T"), ("7", 1044, "A", "C")], [("chr7", 1044, "T", "A")])
    assert outcomes(placed) == [2, "not_coding", 5]
    assert "1 on GRCh37, 1 on GRCh38" in caplog.text


def test_a_header_decides_between_builds_that_fit_alike(spliced, caplog):
    shifted = [(a + 3, b + 3, phase) for a, b, phase in SPANS]
    releases = {19: TOY[19], 36: [("ENST01.1", "GENE", "chr7", "+", shifted, BASES)]}
    rows = [("7", 23, "G", "A")]
    assert outcomes(spliced(rows, releases=releases)) == ["unknown_build"]
    assert "fit two genome builds alike" in caplog.text
    for build, change in (("hg19", "p.V5M"), ("hg38", "p.G4S")):
        placed = spliced(rows, header=[f"##reference={build}.fa"], releases=releases)
        assert placed["change"].item() == change


@pytest.mark.parametrize(
    ("rows", "header", "cause"),
    [
        (WRONG, [], "3 of 3 reference bases differ from GRCh37, and none lies in .* GRCh38"),
        (WRONG[:1], [], "1 of 1 reference bases differ from GRCh37"),
        (WRONG[:2], ["##reference=hg19.fa"], "says that it is on GRCh37, but 2 of 2"),
    ],
)
def test_a_file_that_fits_neither_build_stops(spliced, rows, header, cause):
    with pytest.raises(UserError, match=rf"s0\.vcf: {cause}"):
        spliced(rows, header=header)


def test_an_older_human_build_is_named(tmp_path):
    made = gencode_release(tmp_path, 19, TOY[19]).values()
    table = pd.DataFrame([("7", 15, "C", "T")], columns=COLUMNS).assign(Sample=1, NCBI_Build="hg18")
    reference = toy_reference(tmp_path, {"GENE": PROTEIN}) | translating(made)
    with pytest.raises(UserError, match=r"on (hg18|NCBI36), but the reference has only GRCh37"):
        place(write_table(tmp_path / "a.tsv", table), **reference)


def test_a_small_file_outside_the_exons_follows_the_others(spliced):
    placed = spliced([("7", 1015, "C", "T")], [("7", 15, "A", "T")])
    assert outcomes(placed) == [2, "not_coding"]


def test_the_stop_codon_that_gencodes_cds_lines_lack_is_known(spliced):
    placed = spliced([("7", 63, "A", "G")], [("7", 61, "T", "C"), ("7", 60, "T", "A")])
    assert placed["change"].tolist() == ["p.*11=", "p.*11Q", "p.H10Q"]
    assert (outcomes(placed)[0], placed["class"][1]) == ("stop_codon", "other")


@pytest.mark.parametrize("phase", [1, 2])
def test_an_incomplete_start_is_read_in_its_phase(spliced, phase):
    exons = [(14 - phase, 23, phase), SPANS[1]]
    partial = [("ENST02.1", "GENE", "chr7", "+", exons, BASES[3 - phase :])]
    placed = spliced([("7", 44, "T", "A")], releases={19: partial})
    assert placed[["change", "residue"]].to_numpy().tolist() == [["p.V5E", 5]]


@pytest.mark.parametrize("copy", ["ENST01.1_PAR_Y", "ENSTR1.1"])
def test_the_y_copy_of_a_pseudoautosomal_gene_is_the_same_protein(spliced, copy):
    copies = [(n, "GENE", c, "+", SPANS, BASES) for n, c in (("ENST01.1", "chrX"), (copy, "chrY"))]
    placed = spliced([("X", 15, "C", "T"), ("Y", 44, "T", "A")], releases={36: copies})
    assert (outcomes(placed), set(placed["transcript"])) == ([2, 5], {"ENST01.1"})


def test_a_bare_row_without_exons_asks_for_them(tmp_path):
    path = bare_vcf(tmp_path / "s.vcf", [("7", 15, "C", "T")])
    assert is_bare(read_file(path))
    assert outcomes(place(path, **toy_reference(tmp_path, {"GENE": PROTEIN}))) == ["needs_genome"]


@pytest.mark.parametrize(("lacking", "expected"), [(1, False), (30, True)])
def test_a_stray_row_without_a_change_needs_no_exons(tmp_path, lacking, expected):
    table = pd.DataFrame([("7", at + 1, "C", "T") for at in range(50)], columns=COLUMNS)
    table = table.assign(Sample="s", Hugo_Symbol="GENE", Variant_Classification="Missense_Mutation")
    table["HGVSp_Short"] = [""] * lacking + ["p.A2V"] * (50 - lacking)
    assert is_bare(read_file(write_table(tmp_path / "a.maf", table))) == expected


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

    bare["Start_Position"] = rows["Start_Position"]
    files = translating(gencode_files(shared, tmp_path))
    no_genome = place(write_table(tmp_path / "bare.tsv", bare), **human, **files)
    assert no_genome[["change", "residue"]].to_dict() == placed[["change", "residue"]].to_dict()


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
