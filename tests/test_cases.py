"""The small inputs of ../shared/cases, each held to its line of `expected.tsv`."""

import io
import logging

import pandas as pd
import pytest
from click.testing import CliRunner
from support.mutations import gencode_files, outcomes, place, place_against, translating

from domain_hotspots import UserError
from domain_hotspots._cli import main
from domain_hotspots._fates import passes_filter
from domain_hotspots._inputs.sheet import Source
from domain_hotspots._mapping.fates import unusable_cohorts
from domain_hotspots._mutations.cohorts import read_sources
from domain_hotspots._mutations.layout import Settings

G12D, R248Q = "KRAS G12D missense", "TP53 R248Q missense"
# The rows that would count, how many patients have them, and the fates of the others.
READ = {
    "nocall_single_sample.vcf": ([G12D], 1, ["not_in_tumour"] * 3),
    "normal_and_two_tumours.vcf": ([G12D] * 2, 1, ["not_somatic"] * 2),
    "vardict_status_germline.vcf": ([G12D], 1, ["not_somatic"] * 2),
    "annovar_vcfinput_filter.txt": ([G12D], 1, ["germline;panel_of_normals"]),
    "status_uncalled.maf": ([G12D], 1, ["rejected", "rejected", "not_somatic"]),
    "maf_normal_carries.maf": ([G12D], 1, ["not_somatic", "not_in_tumour"]),
    "cbioportal_tab_ms.tsv": (["TP53 R175H missense"], 1, ["not_somatic"]),
    "cosmic_legacy.tsv": (
        [G12D, "KRAS G12V missense", G12D],
        3,
        ["other_transcript", "not_somatic"],
    ),
    "oncotator_normal_row.maf": ([G12D], 1, ["not_in_tumour", "rejected"]),
    "sarek_one_patient": (["BRAF V600E missense"] * 3, 1, ["not_in_tumour"]),
    "serial_samples.maf": ([G12D] * 4, 2, []),
    "vep_default_individuals.txt": ([G12D] * 3, 3, []),
    "cravat_sample_list.tsv": ([G12D] * 3, 3, []),
    "split_after_vep.vcf": (["TP53 R213R silent", "TP53 R213G missense"], 2, []),
    "class_pathogenic.tsv": (
        [G12D, "BRAF V600E missense", "TP53 R175H missense", "EGFR V769M missense"],
        4,
        [],
    ),
    "annovar_double_base.txt": (["BRAF V600K missense", "KRAS G12F missense"], 1, []),
    "somatic_with_gt00.vcf": ([G12D], 1, []),
    "change_forms.tsv": ([G12D, "EGFR L747 inframe", *[G12D] * 3, "TP53 R213* nonsense"], 6, []),
    "csq_header_ann_records.vcf": ([G12D], 1, []),
    "annovar_one_otherinfo.txt": ([G12D, "CHEK2 I157T missense"], 1, []),
    "no_new_amino_acid.tsv": (["BRAF V600 other"] * 2, 2, []),
    "wide_styled.xlsx": ([G12D], 1, []),
    "more/pave_impact.vcf": (["EGFR E746 inframe", G12D, R248Q], 1, []),
    "more/cravat_tsv_report.tsv": ([G12D, G12D, R248Q, "EGFR E746 inframe"], 4, []),
    "more/pcgr_tiers.tsv": ([G12D, R248Q, "BRAF V600E missense"], 2, []),
    "more/tso500_combined.tsv": ([G12D, R248Q, "TP53 R213R silent"], 1, []),
}
LOCI = {
    "dndscv_input.tsv": ["25398284 C>T"],
    "oncodrive_input.tsv": ["25398284 C>T"],
    "cbioportal_tab_no_gene.tsv": ["7578406 C>T", "7577538 C>T"],
    "start_spellings.maf": ["55259515 >"] * 3,
}
MESSAGES = {
    "space_separated.maf": (2, "header has no tab, comma or semicolon"),
    "row_2e9.xlsx": (2, "past the 1,048,576 that spreadsheets hold"),
    "no_new_amino_acid.tsv": (0, "name no new amino acid"),
}
# Each row's residue against MC3. None is for a row that MC3 cannot settle, and gets a hint.
ANNOTATED = {
    "cosmic_v100_transcripts.tsv": [248] * 4,
    "same_base_two_residues.maf": [147, 147],
    "histone_legacy_number.tsv": [None] * 3,
    "annovar_multianno.vcf": [12],
    "funcotator.vcf": [12],
    "bcftools_csq.vcf": [12],
    "braf_v640e_alone.maf": [None] * 3,  # Its base is of GRCh38, and MC3's are of GRCh37.
    "annotate_transcript.tsv": [12],
    "famous.tsv": [1047, None, 28, 252],
}
# Each row's class and first residue on the human proteome, or else its fate.
MAPPED = {
    "more/splice_site_missense.maf": [
        *("missense 125", "missense 125", "missense 224", "other", "missense 118", "missense 118")
    ],
    "more/indel_called_missense.maf": [
        *("inframe 746", "frameshift 248", "nonsense 213", "silent 213", "missense 12")
    ],
    "more/two_codon_forms.maf": [*["missense 61"] * 7, "missense 12", "missense 61"],
    "more/annovar_old_deletion.txt": [*["inframe 746"] * 3, "missense 858"],
    "more/dup_or_insertion.maf": ["inframe 772"] * 4 + ["inframe 767"] * 3,
    "more/deletion_in_repeat.maf": [*["inframe 560"] * 2, "inframe 559", *["inframe 746"] * 6],
    "more/splice_spellings.tsv": [*["other"] * 4, "nonsense 213", *["other"] * 3],
    "more/annovar_two_genes.txt": [
        *("missense 125", "missense 34", "other", "nonsense 213", "nonsense 80")
    ],
}
# These have a test of their own.
PLACED = {"mouse.tsv", "annovar_no_exonic.txt", "one_codon_three_patients.tsv"}
PLACED |= {"more/bcsq_pointer_stop.vcf", "more/chromosome_23.tsv"}
JOINED = {"more/dotted_barcodes", "more/placeholder_patients.tsv"}


@pytest.fixture
def cases(shared):
    return shared / "cases"


def invoke(*args):
    """Run a command, and undo what it does to the package's logger."""
    logger = logging.getLogger("domain_hotspots")
    handlers, level = logger.handlers, logger.level
    try:
        return CliRunner().invoke(main, list(map(str, args)), catch_exceptions=False)
    finally:
        logger.handlers = handlers
        logger.setLevel(level)


def table_of(done):
    assert done.exit_code == 0, done.stderr
    return pd.read_table(io.StringIO(done.stdout), dtype=str, keep_default_na=False)


def test_every_case_is_held(cases):
    listed = pd.read_table(cases / "expected.tsv")["file"]
    more = "more/" + pd.read_table(cases / "more/expected.tsv")["file"]
    assert {*listed, *more} == {*READ, *LOCI, *MESSAGES, *ANNOTATED, *MAPPED, *PLACED, *JOINED}


@pytest.mark.parametrize("name", READ)
def test_what_counts_and_for_whom(cases, name):
    rows = table_of(invoke("read", cases / name))
    why_not = rows["fate"].where(passes_filter(rows, ()), rows["filter"])
    kept = rows[why_not == ""]
    changes = kept["gene"] + " " + kept["ref_aa"] + kept["position"] + kept["alt_aa"]
    found = (changes + " " + kept["class"]).tolist(), kept["patient"].nunique()
    assert (*found, why_not[why_not != ""].tolist()) == READ[name]


@pytest.mark.parametrize("name", LOCI)
def test_coordinates_are_read(cases, name):
    rows = table_of(invoke("read", cases / name))
    loci = rows["start"] + " " + rows["ref_allele"] + ">" + rows["alt_allele"]
    assert loci.tolist() == LOCI[name]


@pytest.mark.parametrize("name", MESSAGES)
def test_a_message_names_the_true_cause(cases, name):
    done, (status, cause) = invoke("read", cases / name), MESSAGES[name]
    assert done.exit_code == status
    assert cause in done.stderr


@pytest.mark.parametrize("name", ANNOTATED)
def test_a_row_reaches_its_residue_or_gets_a_hint(cases, mc3_results, caplog, name):
    placed = place_against(mc3_results, cases / name)
    assert [None if pd.isna(n) else n for n in placed["residue"]] == ANNOTATED[name]
    assert ("another numbering is likely" in caplog.text) == (None in ANNOTATED[name])


@pytest.mark.parametrize("name", MAPPED)
def test_each_row_has_its_class_and_residue(cases, human, name):
    rows = place(cases / name, **human)
    found = [
        kind if kind == "other" else f"{kind} {outcome}"
        for kind, outcome in zip(rows["class"], outcomes(rows), strict=True)
    ]
    assert found == MAPPED[name]


def test_annotate_knows_a_hotspot_outside_domains_and_says_what_it_renumbered(cases, mc3_results):
    done = invoke("annotate", cases / "famous.tsv", "--results", mc3_results)
    assert table_of(done).set_index("gene").loc["PIK3CA", "hotspot"] == "True"
    assert "MYD88 L265P as L252P" in done.stderr


def test_another_number_reaches_its_residue_beside_a_row_of_that_base(cases, human, tmp_path):
    alone = cases / "braf_v640e_alone.maf"
    seen = alone.read_text().replace("V640E", "V600E").replace("ENST00000288602", "NM_004333")
    (tmp_path / "seen.maf").write_text(seen)
    assert place(alone, tmp_path / "seen.maf", **human)["residue"].tolist() == [600] * 6


def test_a_mouse_file_stops_a_human_run(cases, human):
    with pytest.raises(UserError, match=r"GRCm38.*reference is human"):
        place(cases / "mouse.tsv", **human)


def test_an_unusable_cohort_stops_only_a_run_with_no_other(cases, human, caplog):
    rows = place(cases / "annovar_no_exonic.txt", cases / "serial_samples.maf", **human)
    rows["cohort"] = pd.Categorical(["A"] * 30 + ["B"] * 4)
    assert list(unusable_cohorts(rows, ["A", "B"], {}, (), 0.1)) == ["A"]
    assert [record.levelname for record in caplog.records].count("WARNING") == 1
    with pytest.raises(UserError):
        unusable_cohorts(rows.head(30), ["A"], {}, (), 0.1)


def test_three_patients_in_one_codon_keep_their_own_changes(cases, shared, human, tmp_path):
    bases = translating(gencode_files(shared, tmp_path))
    rows = place(cases / "one_codon_three_patients.tsv", **human, **bases)
    assert rows["residue"].tolist() == [12] * 3
    assert dict(zip(rows["patient"], rows["alt_aa"], strict=True)) == {"A": "D", "B": "C", "C": "G"}


def segments(shared, folder, tp53="chr17_7668421_7687490"):
    """The genome and annotation of KRAS and TP53, with TP53's segment under the name `tp53`."""
    files = {}
    for key, suffix in (("genome", "fa"), ("annotation", "cds.gtf")):
        text = (shared / f"reference/genome/GRCh38_KRAS_TP53_segments.{suffix}").read_text()
        files[key] = folder / f"segments.{suffix}"
        files[key].write_text(text.replace("chr17_7668421_7687490", tp53))
    return files


def test_a_haplotypes_second_record_is_not_translated_alone(cases, shared, human, tmp_path):
    rows = place(cases / "more/bcsq_pointer_stop.vcf", **human, **segments(shared, tmp_path))
    assert rows["class"].tolist() == ["nonsense", "other", "missense"]
    assert rows["residue"].dropna().tolist() == [12, 248]


def test_chromosome_23_is_x(cases, shared, human, tmp_path):
    rows = place(cases / "more/chromosome_23.tsv", **human, **segments(shared, tmp_path, "X"))
    found = rows[["chromosome", "symbol", "residue", "alt_aa"]].to_numpy().tolist()
    assert found == [["X", "TP53", 248, "Q"]] * 3


def test_dotted_barcodes_are_selected_by_a_table_of_dashed_ones(cases, tmp_path):
    calls, table = (str(cases / "more/dotted_barcodes" / n) for n in ("calls.maf", "clinical.tsv"))
    sources = [Source(name, calls, (calls,), table, ("stage", name)) for name in ("late", "early")]
    read_sources(sources, Settings(), tmp_path / "rows")
    patients = pd.read_parquet(tmp_path / "rows").groupby("cohort")["patient"].nunique()
    assert patients.to_dict() == {"late": 3, "early": 1}


def test_unknown_patients_are_not_one_patient(cases):
    stem = cases / "more/placeholder_patients"
    done = invoke("read", f"{stem}.tsv", "--samples", f"{stem}.samples.tsv")
    assert table_of(done)["patient"].tolist() == ["P1", "S2", "S3", "S4"]
    assert "gives no patient for 3 samples" in done.stderr
