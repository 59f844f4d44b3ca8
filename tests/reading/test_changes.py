import pyarrow as pa
import pytest
from Bio.SeqUtils import seq3
from hypothesis import given, settings
from hypothesis import strategies as st
from support.mutations import AMINO_ACIDS

from domain_hotspots._reading.changes import Change, parse_change, parse_changes

PIECES = [*"()_*=?>-:VEX07٣é", "p.", "fs", "del", "ins", "dup", "ext", "Ter", "Val", "9" * 10]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p.V600E", ("V", 600, "E", "missense")),
        (".E546K", ("E", 546, "K", "missense")),
        ("ENSP00000288602.6:p.(Glu897Val)", ("E", 897, "V", "missense")),
        ("p.Sec60R", ("U", 60, "R", "missense")),
        ("p.V27_D29delinsILN", ("V", 27, "I", "missense")),
        ("p.Ser406%3D", ("S", 406, "S", "silent")),
        ("p.R201", ("R", 201, "R", "silent")),
        ("p.Q99Ter", ("Q", 99, "*", "nonsense")),
        ("E946X", ("E", 946, "*", "nonsense")),
        ("p.K80Nfs*2", ("K", 80, "N", "frameshift")),
        ("p.KIM2014fs", ("K", 2014, None, "frameshift")),
        ("p.L64_L65del", ("L", 64, None, "inframe")),
        ("p.317_318insM", (None, 317, None, "inframe")),
        ("p.X308_splice", (None, 308, None, "other")),
        ("p.M1?", ("M", 1, None, "other")),
        ("p.*389Wext*20", ("*", 389, None, "other")),
        ("e3-1", (None,) * 4),
        ("c.35G>A", (None,) * 4),
    ],
)
def test_the_forms_that_annotators_write(text, expected):
    assert parse_change(text) == expected


@given(st.sampled_from(AMINO_ACIDS), st.integers(1, 40_000), st.sampled_from(AMINO_ACIDS))
def test_one_and_three_letter_codes_mean_the_same(ref, position, alt):
    for text in (f"{ref}{position}{alt}", f"p.{seq3(ref)}{position}{seq3(alt)}"):
        assert parse_change(text)[:3] == (ref, position, alt)


@settings(max_examples=400)
@given(st.one_of(st.text(), st.lists(st.sampled_from(PIECES), max_size=7).map("".join)))
def test_no_text_raises_and_the_quick_path_agrees(text):
    change = parse_change(text)
    assert change.position is None or change.position > 0
    column = parse_changes(pa.array([text]))
    assert Change(*(cells[0].as_py() for cells in column.values())) == change
