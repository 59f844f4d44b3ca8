import shutil

import pytest
from support.commands import snakemake
from support.tables import read_tsv

from domain_hotspots import UserError
from domain_hotspots._reference.alignments import Alignment, read_alignments
from domain_hotspots._reference.cdd import convert_hits, search_cdd

FIELDS = (
    "query id, subject id, q. start, s. start, subject length, evalue, bit score, "
    "query seq, subject seq"
)


@pytest.fixture
def proteome(tmp_path):
    (tmp_path / "proteome.fa").write_text(">sp|P1|TOY\nMKACUEFGHIK\n")
    return tmp_path / "proteome.fa"


def test_hits_become_alignments_and_a_superfamily_keeps_its_best(tmp_path, proteome):
    hit = "sp|P1|TOY\tgnl|CDD|{}\t3\t2\t8\t{}\t30\tAC-XEFG\tACWD--G\n"
    (tmp_path / "hits").write_text(
        f"# Fields: {FIELDS}\n" + hit.format(1, 1e-6) + hit.format(2, 1e-9)
    )
    (tmp_path / "names").write_text("1\tcd1\tOne\t\t8\n2\tcd2\tTwo\tA toy. It is long.\t8\n")
    (tmp_path / "links").write_text("cd1\t1\tcl1\t9\ncd2\t2\tcl1\t9\n")
    convert_hits([tmp_path / "hits"], proteome, *(tmp_path / n for n in ("names", "links", "out")))
    [hit] = read_alignments(tmp_path / "out", {"P1": "MKACUEFGHIK"})
    assert hit == Alignment("P1", "cd2", "Two", 8, 30.0, 2, 3, "AC-UefG")
    assert hit.description == "A toy"


def test_a_table_without_sequences_is_refused_with_the_format_to_ask_for(tmp_path, proteome):
    (tmp_path / "hits").write_text("P1\tCDD:1\t35.8\t67\n")
    with pytest.raises(UserError, match=r"hits: .*-outfmt '7 qseqid"):
        convert_hits([tmp_path / "hits"], proteome, None, None, tmp_path / "out")


def test_a_missing_rpsblast_is_explained(tmp_path, proteome, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(UserError, match=r"rpsblast is not installed.*ncbi-blast\+"):
        search_cdd(tmp_path / "Cdd.rps", proteome, slice(None), tmp_path / "out")


def test_the_database_gives_what_its_stored_hits_give_alone_or_beside_pfam(
    shared, require, tmp_path
):
    require(shutil.which("rpsblast") or shutil.which("rpsblast+"), "needs rpsblast")
    folder = shared / "reference"
    common = {"proteome": folder / "human_uniprot.fasta.gz", "genes": folder / "hgnc.tsv.gz"}

    def alignments(name, **reference):
        config = {"cohorts": [shared / "samples/mc3_rows.maf"], "results": name}
        target = f"{name}/reference/alignments.tsv"
        snakemake(target, cwd=tmp_path, config=config | {"reference": common | reference})
        return read_tsv(tmp_path / target).drop(columns=["score", "description"])

    searched = alignments("searched", cdd=folder / "cdd/cdd_3.21_mini/db/Cdd_NCBI")
    both = alignments(
        "both",
        cdd=folder / "cdd/human_vs_cdd_3.21_mini.rpsblast.tsv",
        alignments=folder / "pfam34_human_alignments.tsv.gz",
    )
    is_cdd = both["domain"].str.startswith("cd")
    assert (is_cdd.sum(), (~is_cdd).sum()) == (127, 44_995)
    assert searched.equals(both[is_cdd].reset_index(drop=True))
    assert (
        searched.query("domain == 'cd10019' and protein == 'P31947'")["domain_name"].item()
        == "14-3-3_sigma"
    )
