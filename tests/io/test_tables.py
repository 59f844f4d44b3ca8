import errno
import io

import pandas as pd
import pytest

from domain_hotspots._io.files import atomic
from domain_hotspots._io.output import print_tsv


def printed(table):
    stream = io.StringIO()
    print_tsv(table, stream)
    return stream.getvalue().splitlines()


@pytest.mark.parametrize("dtype", ["str", "category", "object"])
@pytest.mark.parametrize("name", ["=1+1", "+SUM(A1)", "-2+3", "@cmd", " =1", "-A1", "+1+1"])
def test_a_formula_stays_text(name, dtype):
    assert printed(pd.DataFrame({"gene": pd.Series([name], dtype=dtype)}))[1] == f"'{name}"


def test_alleles_numbers_and_gaps_are_left_alone():
    table = pd.DataFrame({"allele": ["-", "-1.5", "NKX2-1", None], "n": [-1.5, 2, 1e-300, None]})
    assert printed(table) == ["allele\tn", "-\t-1.5", "-1.5\t2", "NKX2-1\t1e-300", "\t"]


def test_a_cell_cannot_add_a_row_or_a_column():
    assert printed(pd.DataFrame({"cohort": ["a\tb\n=c"], "n": [1]})) == ["cohort\tn", "a b =c\t1"]


def test_a_failed_write_leaves_nothing_and_names_the_file(tmp_path):
    def fill_disk():
        with atomic(tmp_path / "table.tsv") as scratch:
            scratch.write_text("half a tab")
            raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(OSError, match=r"No space left.*table\.tsv"):
        fill_disk()
    assert list(tmp_path.iterdir()) == []
