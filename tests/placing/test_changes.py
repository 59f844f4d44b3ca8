"""Protein changes reach the right residue, or none. Each isoform here is built by hand."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.mutations import outcomes, place, random_protein, toy_reference, write_table

from domain_hotspots._placing.isoforms import align_isoform

# Residues 57 and 300 are both V, so a change numbered on SHORT can match by chance.
_DRAWN = random_protein(400, 1)
PROTEIN = _DRAWN[:56] + "V" + _DRAWN[57:299] + "V" + _DRAWN[300:]
SHORT = PROTEIN[243:]
LONG = PROTEIN[:200] + random_protein(40, 2) + PROTEIN[200:]
OTHER = random_protein(400, 3)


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


def row(sequence, position, gene="GENE", transcript="ENST1", **cells):
    return {
        "Hugo_Symbol": gene,
        "Tumor_Sample_Barcode": "s1",
        "Variant_Classification": "Missense_Mutation",
        "HGVSp_Short": f"p.{sequence[position - 1]}{position}W",
        "Transcript_ID": transcript,
    } | cells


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
    assert run(rows)["residue"].isna().all()


def test_the_other_transcripts_that_a_row_lists_place_it(run):
    listed = "GENE,missense_variant,p.V340W,ENST1,;GENE,missense_variant,p.V300W,ENST2,"
    placed = run([row(LONG, 340, all_effects=listed)])
    assert (outcomes(placed), placed["route"].item()) == ([300], "other_transcript")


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
