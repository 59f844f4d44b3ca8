from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from domain_hotspots import UserError
from domain_hotspots._reference.alignments import (
    Alignment,
    read_alignments,
    read_clans,
    read_nested,
    resolve_overlaps,
    write_alignments,
)
from domain_hotspots._reference.index import index_columns, walk

HIT = Alignment("P1", "PF1", "Toy", 8, 30.0, 2, 3, "AC-DefG")
SEQUENCES = {"P1": "MKACDEFGHIK"}


def walked(hits):
    rows = walk(hits)[["protein", "residue", "position"]].itertuples(index=False)
    return [(p, r, None if pd.isna(c) else c) for p, r, c in rows]


def test_the_walk_skips_gaps_and_gives_insertions_no_column():
    assert [(residue, column) for _, residue, column in walked([HIT])] == [
        *[(3, 2), (4, 3), (5, 5)],
        *[(6, None), (7, None), (8, 6)],
    ]


def test_overlapping_hits_that_agree_give_a_residue_its_column_once():
    assert walked([HIT, replace(HIT, alignment="AC")]) == walked([HIT])


@given(
    st.lists(
        st.tuples(st.text("Aa-", min_size=1, max_size=30), st.integers(1, 99), st.integers(1, 99)),
        min_size=1,
        max_size=5,
    )
)
def test_the_walk_agrees_with_stepping_letter_by_letter(drawn):
    hits, expected = [], []
    for number, (text, column, residue) in enumerate(drawn):
        hits.append(Alignment(f"P{number}", "PF1", "Toy", 200, 1.0, column, residue, text))
        for letter in text:
            if letter != "-":
                expected.append((f"P{number}", residue, column if letter == "A" else None))
            residue += letter != "-"
            column += letter != "a"
    assert walked(hits) == expected


@given(st.text("ACDacd-.1é ", max_size=8), st.integers(-2, 12), st.integers(-2, 12))
def test_any_alignment_is_refused_or_lies_within_its_protein_and_model(
    tmp_path_factory, text, column, residue
):
    path = tmp_path_factory.mktemp("alignments") / "table.tsv"
    write_alignments(
        [replace(HIT, alignment=text, model_start=column, protein_start=residue)], path
    )
    try:
        hits = read_alignments(path, SEQUENCES)
    except UserError:
        return
    assert all(1 <= r <= 11 and 1 <= (c or 1) <= 8 for _, r, c in walked(hits))


def test_a_table_is_read_back_as_written_but_for_versions(tmp_path):
    write_alignments([replace(HIT, domain="PF1.23")], tmp_path / "table.tsv")
    assert read_alignments(tmp_path / "table.tsv", SEQUENCES) == [HIT]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"protein_start": 4}, "not the sequence of P1"),
        ({"model_start": 6}, "columns 6 to 10 of 8"),
        ({"model_start": 0}, "count from 1"),
        ({"model_length": 9}, "9 columns here and 8 above"),
        ({"score": "high"}, "not a number"),
    ],
)
def test_a_bad_alignment_is_refused_with_its_line(tmp_path, fault, message):
    write_alignments([HIT, replace(HIT, **fault)], tmp_path / "table.tsv")
    with pytest.raises(UserError, match=f"line 3: .*{message}"):
        read_alignments(tmp_path / "table.tsv", SEQUENCES)


def test_only_the_best_of_a_clan_keeps_a_stretch():
    best, beaten, other_clan = (replace(HIT, domain=name) for name in ("PF1", "PF2", "PF3"))
    beside = replace(beaten, protein_start=best.protein_end + 1)
    hits = [(1e-5, beaten), (1e-9, best), (1e-3, other_clan), (1e-4, beside)]
    clans = {"PF1": "CL1", "PF2": "CL1", "PF3": ""}
    for order in (hits, hits[::-1]):
        assert set(resolve_overlaps(order, clans)) == {best, other_clan, beside}


def test_families_without_a_clan_do_not_share_one(tmp_path):
    (tmp_path / "clans.tsv").write_text("PF1\t\\N\t\\N\tA\nPF2\t\t\tB\nPF3\tCL1\tC\tC\n")
    assert read_clans(tmp_path / "clans.tsv") == {"PF1": "", "PF2": "", "PF3": "CL1"}


def test_a_nested_pair_shares_its_stretch_whichever_is_better(tmp_path):
    (tmp_path / "Pfam-A.hmm.dat").write_text(
        "#=GF ID   Outer\n#=GF AC   PF1.4\n#=GF NE   Inner\n//\n"
        "#=GF ID   Inner\n#=GF AC   PF2.7\n//\n#=GF ID   Rival\n#=GF AC   PF3.1\n//\n"
    )
    nested = read_nested(tmp_path / "Pfam-A.hmm.dat")
    outer, inner, rival = (replace(HIT, domain=name) for name in ("PF1", "PF2", "PF3"))
    clans = dict.fromkeys(["PF1", "PF2", "PF3"], "CL1")
    for best, second in ((outer, inner), (inner, outer)):
        hits = [(1e-9, best), (1e-6, second), (1e-3, rival)]
        assert resolve_overlaps(hits, clans, nested=nested) == [best, second]


def test_a_description_comes_from_the_table_or_else_from_the_clans(tmp_path):
    header = "protein domain domain_name model_length score model_start protein_start alignment\n"
    rows = "P1 PF2 Old 8 30 1 1 MK\nP1 PF3 Bare 8 30 1 1 MK\n"
    (tmp_path / "old.tsv").write_text((header + rows).replace(" ", "\t"))
    write_alignments([replace(HIT, description="Its own")], tmp_path / "new.tsv")
    (tmp_path / "clans.tsv").write_text('PF1\t\t\tToy\tUnused\nPF2\t\t\tOld\tThe "old" one\n')
    pd.DataFrame({"protein": ["P1"], "sequence": SEQUENCES["P1"]}).to_parquet(tmp_path / "proteins")
    outputs = {name: tmp_path / name for name in ("alignments", "domains", "columns")}
    tables = [tmp_path / "old.tsv", tmp_path / "new.tsv"]
    index_columns(tables, tmp_path / "proteins", tmp_path / "clans.tsv", **outputs)
    expected = ["Its own", "The 'old' one", ""]
    assert list(pd.read_parquet(outputs["domains"])["description"]) == expected
    assert [a.description for a in read_alignments(outputs["alignments"], SEQUENCES)] == expected
