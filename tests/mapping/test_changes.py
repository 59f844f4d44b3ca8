"""Protein changes reach the right residue, or none."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.isoforms import LONG, OTHER, PROTEIN, SHORT, at, row, typed
from support.mutations import indexed, outcomes, place, random_protein, toy_reference, write_table

from domain_hotspots import UserError
from domain_hotspots._mapping.isoforms import align_isoform
from domain_hotspots._mapping.residues import report_numbering


@pytest.fixture
def run(tmp_path):
    sequences = {"GENE": PROTEIN, "OTHER": OTHER, "MARCHF1": PROTEIN[::-1], "MTARC1": OTHER[::-1]}
    previous = {"GENE": "OLD", "MARCHF1": "MARCH1", "MTARC1": "MARC1"}
    aliases = {"GENE": "NICK|BOTH", "OTHER": "BOTH"}

    def run(rows, translations=()):
        fasta = "".join(
            f">ENSP9.1|{name}|ENSG1.1|-|-|G-201|GENE|1\n{s}\n" for name, s in translations
        )
        (tmp_path / "translations.fa").write_text(fasta)
        files = [tmp_path / "translations.fa"] if translations else []
        reference = toy_reference(tmp_path, sequences, previous, aliases, files)
        return place(write_table(tmp_path / "a.maf", rows), **reference)

    return run


@pytest.mark.parametrize("name", ["GENE", "gene", "OLD", "NICK"])
def test_current_previous_and_alias_symbols_reach_the_protein(run, name):
    placed = run([row(PROTEIN, 12, name)])
    assert placed[["symbol", "residue", "route"]].to_numpy().tolist() == [["GENE", 12, "direct"]]


@pytest.mark.parametrize(
    ("name", "sequence", "gene"), [("BOTH", OTHER, "OTHER"), ("1-Mar", OTHER[::-1], "MTARC1")]
)
def test_amino_acids_tell_apart_the_genes_of_one_name(run, name, sequence, gene):
    placed = run([row(sequence, position, name) for position in (10, 50, 90)])
    assert placed["symbol"].tolist() == [gene] * 3
    assert outcomes(placed) == [10, 50, 90]


@pytest.mark.parametrize(
    ("cells", "fate"),
    [
        ({"Hugo_Symbol": "NOBODY"}, "unknown_gene"),
        ({"Hugo_Symbol": ""}, "no_gene"),
        ({"Hugo_Symbol": "3-Nov"}, "gene_is_date"),
        ({"HGVSp_Short": "p.A57W"}, "reference_mismatch"),
        ({"HGVSp_Short": "p.V9999W"}, "reference_mismatch"),
        ({"HGVSp_Short": ""}, "no_protein_change"),
        ({"HGVSp_Short": "p.*401*", "Variant_Classification": "Silent"}, "stop_codon"),
        ({"Hugo_Symbol": "BOTH", "HGVSp_Short": "p.V9999W"}, "ambiguous_gene"),
    ],
)
def test_a_row_that_cannot_be_placed_says_why(run, cells, fate):
    assert outcomes(run([row(PROTEIN, 57, **cells)])) == [fate]


@pytest.mark.parametrize(("slip", "transcript"), [("p.A57W", "ENST1"), ("p.A300W", "")])
def test_one_slip_does_not_take_its_genes_other_rows_with_it(run, slip, transcript):
    rows = [
        row(PROTEIN, 57, transcript=transcript, **cells) for cells in ({}, {"HGVSp_Short": slip})
    ]
    assert outcomes(run(rows)) == [57, "reference_mismatch"]


def test_a_piecewise_offset_is_inferred_from_a_transcripts_mutations(run):
    before, after = range(10, 190, 15), range(250, 440, 15)
    placed = run([row(LONG, position) for position in [*before, *after]])
    assert outcomes(placed) == [*before, *(position - 40 for position in after)]
    assert set(placed["route"]) == {"direct", "inferred_offset"}


def test_a_chance_match_follows_its_transcript_and_not_the_reference(run):
    assert outcomes(run([row(SHORT, position) for position in [57, *range(5, 150, 12)]]))[0] == 300


def test_a_lone_match_among_mismatches_is_left_unplaced(run):
    rows = [row(PROTEIN, 57), *(row(OTHER, position) for position in range(20, 100, 9))]
    placed = run(rows)
    assert placed["residue"].isna().all()
    assert placed["fate"][0] == "doubtful_isoform"


def test_the_other_transcripts_that_a_row_lists_place_it(run):
    listed = "GENE,missense_variant,p.V340W,ENST1,;GENE,missense_variant,p.V300W,ENST2,"
    placed = run([row(LONG, 340, all_effects=listed)])
    assert (outcomes(placed), placed["route"].item()) == ([300], "other_transcript")


def test_a_listed_transcripts_chance_match_does_not_unseat_the_reported_one(run):
    listed = "GENE,missense_variant,p.V57W,ENST2,;GENE,missense_variant,p.V300W,ENST1,"
    assert outcomes(run([row(PROTEIN, 300, all_effects=listed)])) == [300]
    reverse = row(SHORT, 57, transcript="ENST2", all_effects=listed)
    assert outcomes(run([reverse])) == ["doubtful_isoform"]


def test_a_translation_overrules_a_matching_amino_acid(run):
    placed = run([row(SHORT, 57)], [("ENST1.3", SHORT)])
    assert (outcomes(placed), placed["route"].item()) == ([300], "transcript_alignment")


def test_an_exon_that_the_reference_lacks_has_no_residue(run):
    placed = run([row(LONG, position) for position in (100, 220, 340)], [("ENST1.3", LONG)])
    assert outcomes(placed) == [100, "not_in_reference_isoform", 300]


def test_a_translation_from_another_release_is_not_used(run):
    rows = [row(PROTEIN, position) for position in (57, 80, 110, 140)]
    assert outcomes(run(rows, [("ENST1.3", SHORT)])) == [57, 80, 110, 140]


def test_a_version_picks_its_release(run):
    rows = [row(SHORT, 57, transcript=name) for name in ("ENST1.1", "ENST1.2")]
    assert outcomes(run(rows, [("ENST1.1", PROTEIN), ("ENST1.2", SHORT)])) == [57, 300]


def test_translations_of_other_transcripts_change_nothing(run):
    assert outcomes(run([row(PROTEIN, 57)], [("ENST7.1", SHORT)])) == [57]


SURE = [row(PROTEIN, position, **at(position)) for position in (280, 290, 310, 320)]


def test_sure_neighbours_in_the_exon_place_a_lone_row(run):
    placed = run([row(LONG, 340, transcript="NM_2", **at(300)), *SURE])
    assert (outcomes(placed)[0], placed["route"][0]) == (300, "genomic_neighbours")


def test_a_base_has_the_residue_of_its_surest_row(run):
    lone = [
        row(SHORT, 57, transcript="NM_2", Tumor_Sample_Barcode="s2", **at(300)),
        row(LONG, 340, transcript="NM_3", Tumor_Sample_Barcode="s3", **at(300)),
    ]
    placed = run([*lone, row(PROTEIN, 300, **at(300))], [("ENST1.1", PROTEIN)])
    assert outcomes(placed) == [300] * 3


def test_a_well_supported_transcript_yields_its_base_to_a_translation(run):
    # Both numberings fit throughout, as they do in a repeat.
    cells = {"transcript": "NM_2", "Tumor_Sample_Barcode": "s2"}
    rows = [row(PROTEIN, n, **cells, **at(n + 243)) for n in (57, 70, 80, 90)]
    placed = run([*rows, row(PROTEIN, 300, **at(300))], [("ENST1.1", PROTEIN)])
    assert (outcomes(placed)[0], placed["route"][0]) == (300, "same_base")


@pytest.mark.parametrize(
    ("builds", "expected"),
    [(("37", "37"), None), (("37", ""), None), (("37", "38"), [57, 300])],
)
def test_two_residues_for_one_base_leave_both_in_doubt(run, builds, expected):
    rows = [
        row(PROTEIN, position, transcript=f"NM_{position}", NCBI_Build=build, **at(300))
        | {"Tumor_Sample_Barcode": position}
        for position, build in zip((57, 300), builds, strict=True)
    ]
    assert outcomes(run(rows)) == (expected or ["doubtful_isoform"] * 2)


@pytest.mark.parametrize(("patients", "is_placed"), [("ab", False), ("abc", True)])
def test_a_recurrent_change_vouches_for_a_row_on_a_shorter_isoform(run, patients, is_placed):
    first = next(n for n in range(2, 400) if PROTEIN[n - 1] == PROTEIN[n] != "W")
    lone = row(PROTEIN, first, transcript="ENST2", Protein_position=f"{first}/399")
    placed = run([lone, *(row(PROTEIN, first, Tumor_Sample_Barcode=n) for n in patients)])
    assert outcomes(placed)[0] == (first if is_placed else "doubtful_isoform")


def test_a_typed_change_finds_its_isoform_among_the_translations(run, caplog):
    caplog.set_level("INFO")
    placed = run([typed(LONG, 340)], [("ENST5.1", LONG), ("ENST6.1", SHORT), ("ENST7.1", OTHER)])
    assert (outcomes(placed), placed["route"].item()) == ([300], "matching_isoform")
    report_numbering(placed, placed)
    assert "GENE V340W as V300W" in caplog.text


def test_translations_that_disagree_settle_no_typed_change(run):
    rival = random_protein(283, 5) + PROTEIN[:200]
    assert rival[339] == LONG[339]
    placed = run([typed(LONG, 340)], [("ENST5.1", LONG), ("ENST6.1", rival)])
    assert outcomes(placed) == ["reference_mismatch"]


def test_a_typed_change_follows_the_offset_that_the_run_shows(run):
    annotated = [row(LONG, n, **at(n - 40)) for n in (260, 275, 290, 340, 365, 380)]
    assert outcomes(run([typed(LONG, 340), *annotated]))[0] == 300


def test_counting_without_the_first_methionine_takes_more_than_one_match(run):
    mature = PROTEIN[1:]
    assert outcomes(run([typed(mature, 56)])) == ["reference_mismatch"]
    assert outcomes(run([typed(mature, 56), typed(mature, 299)])) == [57, 300]


@pytest.mark.parametrize(("also_seen", "stays"), [(0, False), (1, True)])
def test_a_match_beside_a_hotspot_of_the_same_amino_acid_is_questioned(run, also_seen, stays):
    first = next(n for n in range(2, 400) if PROTEIN[n - 1] == PROTEIN[n] != "W")
    seen = [first + 1] * 4 + [first] * also_seen
    rows = [row(PROTEIN, n, Tumor_Sample_Barcode=i, **at(n)) for i, n in enumerate(seen)]
    outcome = outcomes(run([typed(PROTEIN, first), *rows]))[0]
    assert outcome in ([first] if stays else [first + 1, "doubtful_isoform"])


def test_an_unsettled_numbering_is_reported_with_its_cure(run, caplog):
    hotspot = [row(PROTEIN, 300, Tumor_Sample_Barcode=n, **at(300)) for n in "abc"]
    placed = run([typed(LONG, 340), *hotspot])
    report_numbering(placed, placed)
    assert outcomes(placed)[0] == "reference_mismatch"
    assert "another numbering is likely: GENE V340W (perhaps V300W)" in caplog.text
    assert "reference.transcripts" in caplog.text


@pytest.fixture
def with_genes(tmp_path):
    def with_genes(genes, **cells):
        (tmp_path / "proteome.fa").write_text(f">sp|P1|TOY Toy kinase OS=Toy GN=GENE\n{PROTEIN}\n")
        table = write_table(tmp_path / "genes.tsv", genes)
        reference = indexed(tmp_path, tmp_path / "proteome.fa", table)
        return place(write_table(tmp_path / "a.maf", [row(PROTEIN, 57, **cells)]), **reference)

    return with_genes


@pytest.mark.parametrize(("build", "species"), [("GRCm38", "mouse"), ("canFam3", "dog")])
def test_another_species_stops_only_a_human_run(with_genes, build, species):
    with pytest.raises(UserError, match=rf"a\.maf: .*{build}.* {species} .* reference is human"):
        with_genes([{"symbol": "GENE", "hgnc_id": "HGNC:1"}], NCBI_Build=build)
    own = [{"symbol": "GENE", "ensembl_gene_id": "ENSMUSG01"}]
    assert outcomes(with_genes(own, NCBI_Build=build)) == [57]


def test_the_proteome_can_show_that_a_table_of_symbols_is_human(tmp_path):
    (tmp_path / "proteome.fa").write_text(f">sp|P1|TOY Toy OS=Homo sapiens GN=GENE\n{PROTEIN}\n")
    genes = write_table(tmp_path / "genes.tsv", [{"symbol": "GENE"}])
    mouse = write_table(tmp_path / "a.maf", [row(PROTEIN, 57, NCBI_Build="mm10")])
    with pytest.raises(UserError, match="reference is human"):
        place(mouse, **indexed(tmp_path, tmp_path / "proteome.fa", genes))


def test_a_gene_without_a_protein_says_so(with_genes):
    placed = with_genes([{"symbol": "GENE"}, {"symbol": "LINC1"}], Hugo_Symbol="LINC1")
    assert outcomes(placed) == ["no_protein"]


@pytest.mark.parametrize(("name", "expected"), [("toy gene 1", "toy gene 1"), ("", "Toy kinase")])
def test_a_protein_is_described_by_its_gene_or_its_header(with_genes, tmp_path, name, expected):
    with_genes([{"symbol": "GENE", "name": name}])
    assert pd.read_parquet(tmp_path / "proteins")["description"].item() == expected


@given(st.text("ACD", max_size=40), st.text("ACD", max_size=40))
def test_any_alignment_keeps_the_order_and_the_bounds(isoform, protein):
    residues = align_isoform(isoform, protein)
    mapped = residues[residues > 0].tolist()
    assert len(residues) == len(isoform)
    assert mapped == sorted(set(mapped))
    assert all(residue <= len(protein) for residue in mapped)


def test_a_protein_as_long_as_titin_is_aligned():
    titin = random_protein(35_000, 4)
    residues = align_isoform(titin[:9_000] + titin[12_000:], titin).tolist()
    assert residues[:8_990] == list(range(1, 8_991))
    assert residues[9_010:] == list(range(12_011, 35_001))
