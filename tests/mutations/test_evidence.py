import pytest

from domain_hotspots._mutations.files import read_file

READS = ["tumour_depth", "tumour_alt_reads", "tumour_vaf"]


def read(tmp_path, names, *rows):
    lines = [f"Sample\tGene\tChange\t{names}", *(f"s\tKRAS\tG12D\t{row}" for row in rows)]
    (tmp_path / "a.tsv").write_text("\n".join(lines) + "\n")
    return read_file(tmp_path / "a.tsv")


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        ("t_ref_count\tt_alt_count", "30\t10"),
        ("t_depth\tt_alt_count", "40.0\t10"),
        ("t_depth\tt_vaf", "40\t0,25"),
        ("t_depth\ti_TumorVAF_WU", "40\t25"),
        ("t_ref_count\tVAF\tt_alt_count", "30\t25 %\t10"),
        ("t_depth\tVAF", "40\t25%"),
    ],
)
def test_any_two_of_depth_reads_and_fraction_give_the_rest(tmp_path, names, cells):
    assert list(read(tmp_path, names, cells).select(READS).to_pylist()[0].values()) == [
        40,
        10,
        0.25,
    ]


def test_no_reads_is_a_number_and_nonsense_is_not(tmp_path):
    rows = read(tmp_path, "n_alt_count\tExAC_AF", "0\t0.5", "-1\t.", "many\t7")
    assert rows["normal_alt_reads"].to_pylist() == [0, None, None]
    assert rows["population_af"].to_pylist() == [0.5, None, None]


def test_a_stray_value_does_not_make_fractions_percent_and_zero_is_unmeasured(tmp_path):
    rows = read(tmp_path, "t_vaf", "1.4", "0", *["0.5"] * 30)
    assert rows["tumour_vaf"].to_pylist() == [None, None, *[0.5] * 30]


@pytest.mark.parametrize("depth", ["1,200", "1.200", "1 200", "1.2e3"])
def test_a_count_may_have_a_thousands_separator(tmp_path, depth):
    assert read(tmp_path, "t_depth", depth)["tumour_depth"].to_pylist() == [1200]
