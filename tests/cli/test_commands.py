import pytest
from click.testing import CliRunner
from support.commands import cli
from support.mutations import tsv

from domain_hotspots._cli import main


def invoke(*args):
    return CliRunner().invoke(main, list(map(str, args)), catch_exceptions=False)


@pytest.mark.parametrize(
    ("count", "fault"),
    [
        ("-1", "negative"),
        ("1.5", "fractional"),
        ("", "missing"),
        ("x", "not a"),
        ("1,204", "thousands"),
    ],
)
def test_call_refuses_a_bad_count_by_its_line(tmp_path, count, fault):
    rows = [["domain", "position", "count"], ["d", 1, 0], ["d", 2, count]]
    (tmp_path / "counts.tsv").write_text(tsv(rows))
    done = invoke("call", tmp_path / "counts.tsv")
    assert (done.exit_code, done.stdout) == (2, "")
    assert "counts.tsv, line 3" in done.stderr
    assert fault in done.stderr


def call(tmp_path, *rows):
    """`call` on a domain of 8 positions followed by these rows: each N and K, and the warnings."""
    own = [["d", position, count] for position, count in enumerate([0, 0, 0, 0, 1, 1, 2, 3], 1)]
    text = tsv([["domain", "position", "count"], *own, *rows])
    (tmp_path / "counts.tsv").write_text(text, encoding="utf-8")
    done = invoke("call", tmp_path / "counts.tsv")
    return [line.split("\t")[:3] for line in done.stdout.splitlines()[1:]], done.stderr


@pytest.mark.parametrize("count", ["1 204", "1\u00a0204", "1'204"])
def test_call_reads_thousands_that_cannot_be_decimals(tmp_path, count):
    assert call(tmp_path, ["d", 9, count]) == ([["d", "9", "1204"]], "")


@pytest.mark.parametrize("total", [["Total", 36, 7], ["Grand Total", "", 7]])
def test_call_leaves_out_a_total_and_says_so(tmp_path, total):
    domains, said = call(tmp_path, total)
    assert domains == [["d", "8", "3"]]
    assert "line 10: is a total" in said


def test_call_keeps_a_domain_that_is_named_like_a_total(tmp_path):
    domains, _ = call(tmp_path, ["sum", 1, 0], ["sum", 2, 1])
    assert domains == [["d", "8", "3"], ["sum", "2", "1"]]


def test_call_warns_of_a_row_whose_domain_may_be_misspelt(tmp_path):
    assert "one position only, such as 'D'" in call(tmp_path, ["D", 9, 40])[1]


def test_read_prints_what_it_understood(tmp_path):
    (tmp_path / "a.csv").write_text("who,gene,protein change\nTCGA-AB-1234-01A,KRAS,Gly12Asp\n")
    done = invoke("read", tmp_path / "a.csv", "--column", "sample=who")
    assert [line.split("\t")[:6] for line in done.stdout.splitlines()] == [
        ["patient", "gene", "class", "ref_aa", "position", "alt_aa"],
        ["TCGA-AB-1234", "KRAS", "missense", "G", "12", "D"],
    ]


def test_tables_are_printed_as_utf_8_in_any_locale(tmp_path):
    (tmp_path / "a.csv").write_text("sample,gene,change\nZoë,KRAS,G12D\n", encoding="utf-8")
    assert "Zoë" in cli("read", tmp_path / "a.csv", env={"PYTHONIOENCODING": "ascii"}).stdout


def test_a_missing_file_is_named():
    done = invoke("read", "absent.maf")
    assert (done.exit_code, done.stderr) == (
        2,
        "Error: absent.maf: no such file. Check the path.\n",
    )
