import pytest
from click.testing import CliRunner
from support.commands import cli
from support.mutations import tsv

from domain_hotspots._cli import main


def invoke(*args):
    return CliRunner().invoke(main, list(map(str, args)), catch_exceptions=False)


@pytest.mark.parametrize(
    ("count", "fault"), [("-1", "negative"), ("1.5", "fractional"), ("", "missing"), ("x", "not a")]
)
def test_call_refuses_a_bad_count_by_its_line(tmp_path, count, fault):
    rows = [["domain", "position", "count"], ["d", 1, 0], ["d", 2, count]]
    (tmp_path / "counts.tsv").write_text(tsv(rows))
    done = invoke("call", tmp_path / "counts.tsv")
    assert (done.exit_code, done.stdout) == (2, "")
    assert "counts.tsv, line 3" in done.stderr
    assert fault in done.stderr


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
