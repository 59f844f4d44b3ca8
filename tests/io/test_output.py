"""Writing and reading TSV, and the quick look at cells, against their plain forms."""

import io

import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from domain_hotspots._io.cells import clean
from domain_hotspots._io.output import print_tsv, read_tsv, write_tsv

WORDS = st.sampled_from([None, "", "NA", "007", 'a "b"', "a,b", "é", "-", "-1.5"])
ROWS = st.tuples(WORDS, st.none() | st.floats(), st.none() | st.integers(-9, 2**40), st.booleans())


@given(
    st.lists(ROWS), st.sampled_from(["str", "category"]), st.sampled_from(["float64", "Float64"])
)
def test_harmless_cells_are_written_as_pandas_writes_them(rows, text, number):
    kinds = {"text": text, "number": number, "count": "Int64", "called": "bool"}
    table, stream = (
        pd.DataFrame(rows, columns=list(kinds), dtype=object).astype(kinds),
        io.StringIO(),
    )
    print_tsv(table, stream)
    assert stream.getvalue() == table.to_csv(sep="\t", index=False, float_format="%.6g")


@pytest.mark.parametrize("odd", ["=1+1", " @a", "-a", "+A1"])
def test_a_formula_in_the_last_of_many_rows_is_made_harmless_and_read_back(odd, tmp_path):
    table = pd.DataFrame({"gene": ["NA", ""] * 15_000 + [odd], "lfdr": [0.5, None] * 15_000 + [1]})
    write_tsv(table, path := tmp_path / "table.tsv")
    assert path.read_text().endswith(f"\n\t\n'{odd}\t1\n")
    pd.testing.assert_frame_equal(read_tsv(path, ["gene"]), table)


@given(st.lists(st.none() | st.text(' \t"\xa0\ufeff\xb5xy')), st.integers(0, 2))
def test_cells_are_trimmed_wherever_they_have_padding(cells, first):
    plain = [(cell or "").strip(' \t"\xa0\ufeff') or None for cell in cells[first:]]
    assert clean(pa.array(cells, pa.string())[first:]).to_pylist() == plain
