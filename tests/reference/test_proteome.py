import pytest

from domain_hotspots import UserError
from domain_hotspots._reference.genes import read_genes
from domain_hotspots._reference.proteome import read_proteome

SOUND = "".join(f">P{number}\nMKLVE\n" for number in range(4))


def read(tmp_path, text):
    (tmp_path / "proteome.fa").write_text(text)
    return read_proteome(tmp_path / "proteome.fa")


@pytest.mark.parametrize(
    ("header", "description"),
    [
        ("sp|P1|TOY_HUMAN Toy kinase 2 OS=Homo sapiens OX=9606 GN=TOY2", "Toy kinase 2"),
        (
            "sp|P1|TOY_HUMAN Toy [NAD(+)] oxidase [FAD] OS=Homo sapiens",
            "Toy [NAD(+)] oxidase [FAD]",
        ),
        ("NP_1.1 toy kinase 2 [Homo sapiens]", "toy kinase 2"),
        ("ENSP1.1 pep gene:ENSG1 description:toy kinase 2 [Source:HGNC]", "toy kinase 2"),
        ("ENSP1.1 pep gene:ENSG1", None),
        ("P1 GN=TOY2", None),
        ("P1", None),
    ],
)
def test_the_header_gives_the_proteins_name(tmp_path, header, description):
    assert read(tmp_path, f">{header}\nMKLVE\n")[0].description == description


@pytest.mark.parametrize("odd", [">X\n", ">\nMKLVE\n", ">X\nMK?VE\n", ">P0\nMWWWE\n"])
def test_an_odd_record_is_skipped_and_counted(tmp_path, caplog, odd):
    proteins = read(tmp_path, SOUND + odd + ">P4\nMKLVE\n")
    assert [(p.accession, p.sequence) for p in proteins] == [(f"P{n}", "MKLVE") for n in range(5)]
    [warning] = caplog.messages
    assert "proteome.fa: skipped 1 of its 6 records" in warning


def test_a_genes_row_with_surplus_cells_is_skipped_and_counted(tmp_path, caplog):
    (tmp_path / "genes.tsv").write_text("symbol\tname\nA\ta\nB\tb\tstray\nC\tc\n")
    assert read_genes(tmp_path / "genes.tsv").described == {"A": "a", "C": "c"}
    assert "skipped 1 of its 3 records. The first: line 3 has 3 cells" in caplog.text


def test_a_file_of_mostly_odd_records_is_the_wrong_file(tmp_path):
    with pytest.raises(UserError, match=r"2 of its 3 records.*holds '-'"):
        read(tmp_path, ">A\nMK-E\n>B\nM-LE\n>C\nMKLE\n")
