"""What tables say of somatic status, classes, samples and positions, dialect by dialect."""

import pytest
from click.testing import CliRunner

from domain_hotspots import UserError
from domain_hotspots._cli.read import command
from domain_hotspots._mutations.files import read_file, read_original
from domain_hotspots._mutations.layout import Settings

MAF = "Hugo_Symbol|Variant_Classification|Tumor_Sample_Barcode|HGVSp_Short"
G12D = "KRAS|Missense_Mutation|s|p.G12D"
READS = "t_ref_count|t_alt_count|n_ref_count|n_alt_count"
ALLELES = "Reference_Allele|Tumor_Seq_Allele2|Match_Norm_Seq_Allele1|Match_Norm_Seq_Allele2"
ANNOVAR = "Chr|Start|End|Ref|Alt|Gene.refGene|ExonicFunc.refGene|AAChange.refGene"


@pytest.fixture
def read(tmp_path):
    def read(names, *lines, **columns):
        """The fields `names` of a table whose lines have bars for tabs."""
        (tmp_path / "a.txt").write_text("\n".join(lines).replace("|", "\t") + "\n")
        rows = read_file(tmp_path / "a.txt", Settings(columns)).select(names.split()).to_pylist()
        return [tuple(row.values()) if len(row) > 1 else row[names] for row in rows]

    return read


@pytest.mark.parametrize(
    ("names", "cells", "fate"),
    [
        ("Mutation_Status", "Germline", "not_somatic"),
        ("Mutation_Status", "LOH", "not_somatic"),
        ("Mutation_Status", "Likely germline", "not_somatic"),
        ("Mutation_Status", "Unknown", None),
        ("Mutation_Status", "None", None),
        ("Mutation_Status", "UNCALLED", "rejected"),
        ("Mutation_Status|Validation_Status", "Somatic|Invalid", "rejected"),
        ("Mutation_Status|Validation_Status", "Somatic|Untested", None),
        ("i_judgement", "REJECT", "rejected"),
        ("alt_allele_seen", "False", "not_in_tumour"),
        (ALLELES, "C|T|C|T", "not_somatic"),
        (ALLELES, "C|T|C|C", None),
        (ALLELES, "-|A|-|-", None),
        (ALLELES, "C|-|C|-", "not_somatic"),
        (READS, "80|0|50|0", "not_in_tumour"),
        (READS, "0|0|0|0", None),
        (f"{READS}|Validation_Status", "8|0|50|0|Valid", None),
        (READS, "30|30|25|25", "not_somatic"),
        (READS, "70|30|75|25", "not_somatic"),
        (READS, "30|30|2|2", None),
        (READS, "50|50|75|25", None),  # A leukaemia's cells in the normal.
        (f"{READS}|Mutation_Status", "60|40|65|35|Somatic", None),
        (f"{READS}|Mutation_Status", "50|50|52|48|Somatic", "not_somatic"),
        ("t_vaf|n_vaf", "45|0.5", None),
        ("t_vaf|n_vaf", "0.45|0.5", "not_somatic"),
    ],
)
def test_all_that_a_table_offers_settles_somatic_status(read, names, cells, fate):
    assert read("fate", f"{MAF}|{names}", f"{G12D}|{cells}") == [fate]


def test_none_among_somatic_calls_is_a_withdrawn_call(read):
    lines = [f"{MAF}|Mutation_Status", f"{G12D}|Somatic", f"{G12D}|None", f"{G12D}|"]
    assert read("fate", *lines) == [None, "rejected", None]


def test_a_column_of_zero_reads_was_never_filled_in(read):
    assert set(read("fate", f"{MAF}|t_depth|t_alt_count", *[f"{G12D}|50|0"] * 20)) == {None}


def test_a_status_column_can_be_named(read):
    assert read("fate", f"{MAF}|Call", f"{G12D}|germline", status="Call") == ["not_somatic"]


@pytest.mark.parametrize(("normal", "warns"), [("", True), ("40", False)])
def test_common_variants_are_warned_of_unless_there_is_a_normal(read, caplog, normal, warns):
    read("fate", f"{MAF}|ExAC_AF|n_depth", *[f"{G12D}|0.3|{normal}", f"{G12D}|.|{normal}"] * 10)
    assert ("germline variants (50% are common" in caplog.text) == warns


@pytest.mark.parametrize(
    ("word", "change", "expected"),
    [
        *((word, "G12D", "missense") for word in ("Pathogenic", "Likely Neutral", "Alternate")),
        ("Oncogenic", "R213*", "nonsense"),
        ("nonsynonymous", "R213*", "nonsense"),
        ("nonsynonymous", "", "missense"),
        ("nonframeshift substitution", "V600K", "missense"),
        ("nonframeshift substitution", "E746_A750delinsQ", "inframe"),
        ("nonframeshift substitution", "", "inframe"),
        *((word, "G12", "other") for word in ("Splice_Site", "3'UTR", "lincRNA", "intergenic")),
    ],
)
def test_the_change_gives_the_class_where_the_word_does_not(read, word, change, expected):
    assert read("class", "Sample|Gene|Class|Change", f"s|KRAS|{word}|{change}") == [expected]


def test_bases_replaced_one_for_one_are_no_indel(read):
    lines = [f"BRAF|In_Frame_Del|s|p.V600K|{alleles}" for alleles in ("AC|TT", "ACT|-")]
    found = read("class", f"{MAF}|Reference_Allele|Tumor_Seq_Allele2", *lines)
    assert found == ["missense", "inframe"]


def test_a_change_without_its_new_amino_acid_is_silent_only_if_the_file_says_so(read, caplog):
    lines = [f"BRAF|{word}|s|p.V600" for word in ("Silent", "Missense_Mutation", "")]
    assert read("class alt_aa", MAF, *lines) == [
        ("silent", "V"),
        ("missense", None),
        ("other", None),
    ]
    assert "1 changes such as p.V600 name no new amino acid" in caplog.text


@pytest.mark.parametrize(
    ("change", "position", "loses_one"),
    [
        ("p.[G12D;Q61H]", 12, True),
        ("p.[G12D;Q61*]", 61, True),
        ("p.[(Gly12Asp;Gln61His)]", 12, True),
        ("p.[G12D;G13D]", 12, False),
        ("p.[G12=;Q61H]", 61, False),
        ("p.[G12D;G12D]", 12, False),
    ],
)
def test_a_list_that_loses_a_change_is_warned_of(read, caplog, change, position, loses_one):
    assert read("aa_position", MAF, f"KRAS||s|{change}") == [position]
    assert (f"such as {change} change the protein in several" in caplog.text) == loses_one


def test_a_position_is_read_in_any_spelling_that_has_all_its_digits(read, caplog):
    exact = ["4.7000000E+07", "4,7000000E+07", "4.7e+07", "47 000 000", "47.000.000", "47000000.0"]
    lines = [f"{G12D}|{start}" for start in [*exact, "4.70E+07"]]
    assert read("start", f"{MAF}|Start_Position", *lines) == [47_000_000] * len(exact) + [None]
    assert "such as 4.70E+07 are rounded" in caplog.text


@pytest.mark.parametrize(
    ("column", "cell", "samples"),
    [
        ("Sample", "a; b;a", ["a", "b"]),
        ("Sample", "S1,S22", ["S1", "S22"]),
        ("Samples", "lung,7", ["lung", "7"]),
        ("Patient", "P1;P2", ["P1", "P2"]),
        ("Sample", "Case 3, relapse", ["Case 3, relapse"]),
    ],
)
def test_a_list_in_one_cell_gives_each_sample_a_row(read, column, cell, samples):
    found = read("patient row", f"{column}|Gene|Change", f"{cell}|KRAS|G12D", "z|KRAS|G12V")
    assert found == [*((sample, 1) for sample in samples), ("z", 2)]


def test_veps_individuals_are_samples_and_its_normal_is_none(read):
    def line(start, name, zygosity="HET"):
        extra = f"IND={name};ZYG={zygosity};SYMBOL=KRAS"
        return f"v|12:{start}|T|ENSG1|ENST1|missense_variant|12|G/D|{extra}"

    header = "#Uploaded_variation|Location|Allele|Gene|Feature|Consequence|Protein_position"
    lines = [line(5, "a"), line(5, "b"), line(5, "c", "HOMREF"), line(9, "a"), line(9, "NORMAL")]
    found = read(
        "sample gene start build fate",
        *("## assembly version GRCh38.p14", f"{header}|Amino_acids|Extra", *lines),
    )
    assert found == [
        ("a", "KRAS", 5, "GRCh38", None),
        ("b", "KRAS", 5, "GRCh38", None),
        ("c", "KRAS", 5, "GRCh38", "not_in_tumour"),
        ("a", "KRAS", 9, "GRCh38", "not_somatic"),
        (None, "KRAS", 9, "GRCh38", "not_in_tumour"),
    ]


def annovar_row(base, new, record):
    return f"12|5|5|C|{base}|KRAS|nonsynonymous SNV|KRAS:NM_1:exon2:c.G35A:p.G12{new}|{record}"


@pytest.mark.parametrize("more", ["Otherinfo", "|".join(f"Otherinfo{n}" for n in range(1, 16))])
def test_annovars_copied_record_gives_samples_alleles_and_filter(read, tmp_path, more):
    record = "0.5|.|60|12|5|.|C|T,A|.|weak|DP=9|GT:AD|0/1:9,3,0|0/2:9,0,4|0/1:9,5,0"
    lines = [f"{ANNOVAR}|{more}", annovar_row("T", "D", record), annovar_row("A", "V", record)]
    assert read("row sample alt_aa tumour_alt_reads filter", *lines) == [
        (1, "Otherinfo13", "D", 3, "weak"),
        (1, "Otherinfo15", "D", 5, "weak"),
        (2, "Otherinfo14", "V", 4, "weak"),
    ]
    assert read_original(tmp_path / "a.txt").shape == (2, 23)


def test_annovars_named_genotype_columns_tell_the_normal(read):
    header = f"{ANNOVAR}|CHROM|POS|ID|REF|ALT|QUAL|FILTER|INFO|FORMAT|p_N|p_T|Note"
    record = "12|5|.|C|T|.|PASS|.|GT|{}|0/1|seen"
    lines = [annovar_row("T", "D", record.format(normal)) for normal in ("0/0", "0/1")]
    assert read("sample fate", header, *lines) == [("p_T", None), ("p_T", "not_somatic")]


def test_cells_after_a_last_column_otherinfo_are_allowed(read):
    lines = [f"{ANNOVAR}|Otherinfo", annovar_row("T", "D", "het|.|60")]
    assert read("alt_aa fate", *lines, *lines) == [("D", None)] * 2


def test_old_cosmic_counts_each_tumour_once_on_the_main_transcript(read):
    assert read(
        "patient gene aa_position chromosome fate",
        "Gene name|Accession Number|Sample name|ID_sample|ID_tumour|Mutation AA|"
        "Mutation genome position|Mutation somatic status",
        "AR_ENST02|ENST02|1|11|21|p.T900A|23:500-500|Confirmed somatic variant",
        "AR|ENST01|1|11|21|p.T878A|23:500-500|Confirmed somatic variant",
        "AR|ENST01|1|12|22|p.T878A|23:500-500|Variant of unknown origin",
        "AR|ENST01|2|13|23|p.T878A|23:500-500|Reported in another sample as germline",
    ) == [
        ("21", "AR", 900, "X", "other_transcript"),
        ("21", "AR", 878, "X", None),
        ("22", "AR", 878, "X", None),
        ("23", "AR", 878, "X", "not_somatic"),
    ]


def test_new_cosmic_has_a_row_for_each_transcript(read):
    header = "GENE_SYMBOL|TRANSCRIPT_ACCESSION|COSMIC_SAMPLE_ID|GENOMIC_MUTATION_ID|MUTATION_AA"
    lines = ["TP53|ENST2|COSS1|COSV1|p.R209Q", "TP53|ENST1|COSS1|COSV1|p.R248Q"]
    assert read("fate other_changes", header, *lines) == [
        ("other_transcript", None),
        (None, "ENST2:R209"),
    ]


@pytest.mark.parametrize(
    ("header", "line", "fate"),
    [
        ("sampleID|chr|pos|ref|mut", "s|12|500|C|T", None),
        ("CHROMOSOME|POSITION|REF|ALT|SAMPLE", "12|500|C|T|s", None),
        ("Chrom|Position|Ref Base|Alt Base|Samples", "12|500|C|T|s", None),
        ("Sample|HGVSg", "s|12:g.500C>T", None),
        (
            "Sample ID|Protein Change|MS|Chromosome|Start Pos|Ref|Var",
            "s|G12D|GERMLINE|12|500|C|T",
            "not_somatic",
        ),
        (
            "contig|position|ref_allele|alt_allele|tumor_name|judgement",
            "12|500|C|T|s|REJECT",
            "rejected",
        ),
        (
            "sample|chrom|position|ref|var|tumor_reads2|somatic_status",
            "s|12|500|C|T|9|LOH",
            "not_somatic",
        ),
    ],
)
def test_tables_of_coordinates(read, header, line, fate):
    found = read("sample chromosome start ref_allele alt_allele change fate", header, line)
    assert found == [("s", "12", 500, "C", "T", None, fate)]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([MAF.replace("|", "  "), G12D.replace("|", "  ")], "no tab, comma or semicolon"),
        (["sample|chr|pos|ref|new", "s|12|5|C|T"], "alternative allele.*alt_allele=NAME"),
        (["sample|gene|chr|pos", "s|KRAS|12|5"], "for the protein change"),
        ([G12D, G12D], "has no header"),
        (["12|5|.|C|T|.|PASS|DP=9"], "VCF that has lost its header"),
    ],
)
def test_a_refusal_names_the_true_cause(read, lines, cause):
    with pytest.raises(UserError, match=cause):
        read("gene", *lines)


def test_read_takes_a_folder_and_braces_stay_text(tmp_path):
    folder = tmp_path / "{cohort} %s"
    folder.mkdir()
    for name in ("{a}", "{0}"):
        (folder / f"{name}.tsv").write_text(f"sample\tgene\tchange\n{name}\tKRAS\tG12D\n")
    header, *rows = CliRunner().invoke(command, [str(folder)]).stdout.splitlines()
    assert header.startswith("patient\tgene")
    assert [row.split("\t")[:2] for row in rows] == [["{0}", "KRAS"], ["{a}", "KRAS"]]
