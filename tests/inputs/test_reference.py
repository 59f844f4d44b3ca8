"""Which files a reference downloads, and what happens when one cannot be had."""

import json
from pathlib import Path

import pytest
from support.server import PAIRS

from domain_hotspots import UserError
from domain_hotspots._inputs.download import download, download_exons, fetch_exons
from domain_hotspots._inputs.remote import Downloads, present, resolve_reference

OWN = __file__
RELEASED = dict.fromkeys(["proteome", "genes", "profiles", "clans", "transcripts"], "human")


@pytest.fixture
def downloads(server, tmp_path):
    settings = {"pfam_release": 38.2, "gencode_releases": [19, 36], "batch_size": 1}
    return Downloads(server.settings | settings | {"timeout": 5, "attempts": 2}, tmp_path)


@pytest.mark.parametrize(
    ("setting", "search", "expected"),
    [
        ("human", "listed", {"pairs", "nested", "coding", "exons"}),
        ("human", "full", {"nested", "coding", "exons"}),
        (RELEASED, "listed", {"pairs", "nested"}),
        (RELEASED | {"proteome": OWN, "clans": OWN}, "listed", set()),
        (RELEASED | {"alignments": OWN}, "listed", set()),
        (RELEASED | {"alignments": OWN, "coding": "human", "genome": OWN}, "listed", {"coding"}),
    ],
)
def test_only_what_the_run_can_use_is_downloaded(downloads, setting, search, expected):
    reference = resolve_reference(setting, downloads, search)
    assert {k for k in ("pairs", "nested", "coding", "exons") if getattr(reference, k)} == expected
    assert any(item.without for item in downloads.planned.values()) == bool(expected)


@pytest.mark.parametrize("reply", [None, b"Entry\nP1\n", b"Entry\tPfam\nP1\t\n"])
def test_a_list_that_cannot_be_had_is_warned_of_and_can_be_tried_again(
    server, downloads, tmp_path, caplog, reply
):
    link = Path(resolve_reference("human", downloads).pairs)
    places = {"cache": tmp_path / "cache", "link": link, "receipt": tmp_path / "receipt"}
    server.files[PAIRS] = reply
    download(downloads[link.name], downloads.settings, **places)
    assert present([link]) == []
    [warning] = [record.message for record in caplog.records if record.levelname == "WARNING"]
    assert "80 minutes" in warning
    assert server.url in json.loads((tmp_path / "receipt").read_text())["failed"]

    downloads.forget_failures()
    assert not link.exists()
    server.add_pairs({"P1": ["PF00001"]})
    download(downloads[link.name], downloads.settings, **places)
    downloads.forget_failures()
    assert link.read_bytes() == server.files[PAIRS]


def test_the_exons_that_can_be_had_are_linked_and_cached(server, downloads, tmp_path, caplog):
    server.add_gencode(36, {"gencode.v36.annotation.gtf.gz": b"GRCh38"})
    folder, cache = Path(resolve_reference("human", downloads).exons), tmp_path / "cache"
    download_exons(downloads.exons, downloads.settings, cache, folder=folder, receipts=cache / "r")
    assert [path.read_bytes() for path in folder.iterdir()] == [b"GRCh38"]
    assert "only coordinates" in caplog.text

    server.add_gencode(19, {"gencode.v19.annotation.gtf.gz": b"GRCh37"})
    del server.files["/gencode/release_36/gencode.v36.annotation.gtf.gz"]
    config = {"reference": "human", "download": downloads.settings, "cache": cache}
    assert [path.read_bytes() for path in fetch_exons(config)] == [b"GRCh37", b"GRCh38"]
    assert fetch_exons(config | {"reference": "demo"}) == []


def test_braces_in_the_path_of_a_reference_are_refused(downloads, tmp_path):
    (genes := tmp_path / "h{g}.tsv").touch()
    with pytest.raises(UserError, match=r"'reference\.genes' has braces"):
        resolve_reference(RELEASED | {"genes": str(genes)}, downloads)
