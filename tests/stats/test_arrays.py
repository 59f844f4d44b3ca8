"""The quick array helpers against their plain forms."""

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from domain_hotspots._stats.arrays import (
    distinct,
    find,
    group,
    is_among,
    is_one_of,
    repeats,
    row_numbers,
    stable_order,
    tally,
)

NUMBERS = st.integers(-3, 3) | st.integers(-(2**31), 2**31 - 1)
WORDS = st.sampled_from([None, "", "a", "b", "nan"])


@given(st.lists(NUMBERS), st.lists(NUMBERS))
def test_looking_up_in_a_sorted_array(some, others):
    ordered, wanted = distinct(np.array(some, np.int64)), np.array(others, np.int64)
    listed = sorted(set(some))
    assert ordered.tolist() == listed
    assert find(ordered, wanted).tolist() == [listed.index(x) if x in some else -1 for x in others]
    assert is_among(ordered, wanted).tolist() == [x in others for x in listed]


@given(st.lists(NUMBERS))
def test_a_tally_is_numpys(values):
    values = np.array(values, np.int64)
    plain = np.unique(values, return_inverse=True, return_counts=True)
    assert [each.tolist() for each in tally(values)] == [each.tolist() for each in plain]
    assert stable_order(values).tolist() == np.argsort(values, kind="stable").tolist()


@given(st.lists(st.tuples(NUMBERS, NUMBERS)), st.sampled_from(["first", False]))
def test_repeats_are_those_that_pandas_finds(pairs, keep):
    table = pd.DataFrame(pairs, columns=["a", "b"], dtype=np.int64)
    assert repeats(table["a"], table["b"], keep).tolist() == table.duplicated(keep=keep).tolist()


@given(st.lists(st.tuples(st.integers(-128, 127), NUMBERS, NUMBERS, st.booleans())))
def test_groups_are_numbered_as_they_appear(rows):
    kinds = np.int8, np.int32, np.int64, bool
    keys = [np.array([row[n] for row in rows], kind) for n, kind in enumerate(kinds)]
    seen = list(dict.fromkeys(rows))
    assert group(*keys).tolist() == list(map(seen.index, rows))


@given(st.lists(WORDS), st.lists(WORDS), st.sampled_from(["str", "category"]))
def test_text_is_looked_up_in_either_form(cells, wanted, kind):
    column = pd.Series(cells, dtype="str").astype(kind)
    assert is_one_of(column, wanted).tolist() == [cell in wanted for cell in cells]
    known = [word for word in dict.fromkeys(wanted) if word is not None]
    places = [known.index(cell) if cell in known else -1 for cell in cells]
    assert row_numbers(column, pd.Index(known)).tolist() == places
