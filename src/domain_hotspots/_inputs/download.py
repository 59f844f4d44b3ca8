"""Filling the cache with files and studies, and linking to it from the results folder.

Snakemake deletes a job's outputs before it runs, so the cache itself must not be one.
"""

import json
import logging
import re
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree import ElementTree

from domain_hotspots._errors import UserError
from domain_hotspots._inputs.client import BadReplyError, Client, DownloadError, extract
from domain_hotspots._inputs.folders import mutation_files
from domain_hotspots._inputs.gdc import Gdc
from domain_hotspots._inputs.remote import Download, Downloads, Kind, exon_downloads, unique_name
from domain_hotspots._io.files import StrPath, cached, read_json, write_text
from domain_hotspots._io.text import is_workbook, open_text

logger = logging.getLogger(__name__)

_STUDY_FILE = re.compile(
    r"(meta_|data_clinical|(data_)?gene_panel|data_gene_matrix)[\w.-]*"
    r"|\w[\w.-]*(mutation|\.maf)[\w.-]*",
    re.IGNORECASE,
)


_BY_HAND: dict[str, str] = {
    Kind.CANCER_TYPES: "save it as {}, with the columns patient and project (such as LUAD)",
    Kind.PROJECT: "name the folder that holds the MAF files as the cohort's source",
    Kind.MANIFEST: "name the folder that holds the MAF files as the cohort's source",
}


def fetch_file(client: Client, download: Download, path: Path) -> None:
    md5, release = download.md5, download.release
    if download.checksums:
        listed, stated = client.read(download.checksums, _checksums)
        md5, release = listed.get(path.name), stated or release
    write_text(json.dumps({"md5": md5, "release": release}), notes_of(path))
    client.fetch(
        download.url, path, md5, _check_pairs if download.kind == Kind.PAIRS else _check_text
    )
    if download.checksums and not md5:
        logger.warning("%s gives no checksum for %s.", download.checksums, path.name)


def notes_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.json")


def fetch_study(client: Client, url: str, archive: Path, folder: Path) -> None:
    """Keep the mutations and what describes them. The rest of a study can be gigabytes."""
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".") as name:
        scratch = Path(name, "study")

        def wanted(member: PurePosixPath) -> Path | None:
            return scratch / member.name if _STUDY_FILE.fullmatch(member.name) else None

        def unpack(path: Path) -> None:
            shutil.rmtree(scratch, ignore_errors=True)  # What a bad reply left.
            scratch.mkdir()
            extract(path, wanted)

        try:
            if archive.exists():
                unpack(archive)
            else:  # A study has no checksum, so unpacking it is also its check.
                client.fetch(url, archive, None, unpack)
        except BadReplyError:
            raise UserError(f"{archive}: is not a whole tar archive. Delete it.") from None
        scratch.rename(folder)
    archive.unlink()


def _checksums(reply: Any) -> tuple[dict[str, str], str | None]:
    """Each file's MD5, from md5sum's output or from UniProt's metalink, which has a release too."""
    if "<metalink" in reply.text:
        root = ElementTree.fromstring(reply.content)
        files = root.iterfind(".//{*}file")
        listed = {f.attrib["name"]: f.findtext(".//{*}hash[@type='md5']", "") for f in files}
        return listed, root.findtext("{*}version")
    lines = re.findall(r"(?m)^([0-9a-f]{32}) +\*?(\S+)", reply.text)
    if not lines:
        raise ValueError
    return {name.rpartition("/")[2]: md5 for md5, name in lines}, None


def _check_text(path: Path) -> None:
    """Reading it through shows an error page, or an archive that is cut short."""
    try:
        if not path.stat().st_size:
            raise BadReplyError("the file is empty")
        if not is_workbook(path):
            with open_text(path) as text:
                while text.read(2**22):
                    pass
    except UserError as error:
        cause = str(error).removeprefix(f"{path}: ").partition(". ")[0]
        raise BadReplyError(f"what came fails the check: {cause}") from None


def _check_pairs(path: Path) -> None:
    """If UniProt changed its fields, every protein would seem to have no domain."""
    _check_text(path)
    with open_text(path) as text:
        if text.readline().split() != ["Entry", "Pfam"] or not re.search(r"\tPF\d", text.read()):
            raise BadReplyError("the reply is not a table of proteins and their Pfam families")


def download(
    item: Download, settings: Mapping[str, Any], cache: StrPath, *, link: StrPath, receipt: StrPath
) -> None:
    """If a file that the run can do without is not to be had, `link` is an empty file."""
    notes = _fetch_or_warn(item, settings, cache, Path(link))
    if "failed" in notes:
        write_text("", link)
    write_text(json.dumps(notes), receipt)


def download_exons(
    items: Iterable[Download],
    settings: Mapping[str, Any],
    cache: StrPath,
    *,
    folder: StrPath,
    receipts: StrPath,
) -> None:
    """Link those of `items` that can be had into `folder`."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    notes = [_fetch_or_warn(item, settings, cache, Path(folder, item.file_name)) for item in items]
    write_text(json.dumps(notes), receipts)


def fetch_exons(config: Mapping[str, Any]) -> list[Path]:
    """The GTF files that go with a run's config, fetched into its cache if they are not there."""
    items = exon_downloads(config["reference"], Downloads(config["download"], Path()))
    return [_file(item, config["download"], config["cache"]) for item in items]


def _fetch_or_warn(
    item: Download, settings: Mapping[str, Any], cache: StrPath, link: Path
) -> dict[str, Any]:
    """Return the download's receipt."""
    try:
        notes = _fetch(item, settings, cache, link)
    except DownloadError as error:
        by_hand = _BY_HAND.get(item.kind, "save it as {}").format(_entry(item, cache))
        cure = f"To supply it by hand, fetch it elsewhere and {by_hand}."
        if not item.without:
            raise UserError(f"{error}\n{cure}") from None
        logger.warning("%s %s", error, item.without)
        logger.info("%s", cure)
        notes = {"release": None, "failed": str(error)}
    return {"what": item.what, "url": item.url, **notes}


def _fetch(
    item: Download, settings: Mapping[str, Any], cache: StrPath, link: Path
) -> dict[str, Any]:
    client, entry = _client(settings), _entry(item, cache)
    folder = entry.parents[1] / unique_name(item.url, "gdc")
    gdc = Gdc(client, item.url, folder, settings["batch_size"])
    match item.kind:
        case Kind.FILE | Kind.PAIRS:
            _link(_file(item, settings, cache), link)
            if notes_of(entry).exists():
                return read_json(notes_of(entry))
        case Kind.CANCER_TYPES:
            _link(cached(entry, lambda path: write_text(gdc.cancer_types(), path)), link)
        case Kind.STUDY:
            study = entry.with_name("study")
            cached(study, lambda path: fetch_study(client, item.url, entry, path))
            _link_study(study, item.url, link)
        case Kind.PROJECT | Kind.MANIFEST:
            is_project = item.kind == Kind.PROJECT
            listing = gdc.project(item.what) if is_project else gdc.manifest(Path(item.what))
            for path in gdc.download(listing["files"]):
                _link(path, link / path.parent.name / path.name)
            return {"release": listing["release"], "files": len(listing["files"])}
    return {}


def _client(settings: Mapping[str, Any]) -> Client:
    return Client(settings["timeout"], settings["attempts"], settings["backoff"])


def _entry(item: Download, cache: StrPath) -> Path:
    return Path(cache, "downloads", item.name, item.file_name).absolute()


def _file(item: Download, settings: Mapping[str, Any], cache: StrPath) -> Path:
    return cached(_entry(item, cache), lambda path: fetch_file(_client(settings), item, path))


def _link_study(study: Path, url: str, links: Path) -> None:
    try:
        mutation_files(study)
    except UserError:
        raise UserError(f"{url}: the study has no mutation table. Choose another.") from None
    for path in study.iterdir():
        _link(path, links / path.name)


def _link(target: Path, link: Path) -> None:
    link.parent.mkdir(parents=True, exist_ok=True)
    link.unlink(missing_ok=True)
    link.symlink_to(target)
