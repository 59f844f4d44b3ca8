"""Single files and cBioPortal studies, with the checksums that their servers publish."""

import json
import logging
import re
import shutil
import tempfile
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree import ElementTree

from domain_hotspots._download.archives import extract
from domain_hotspots._download.client import BadReplyError, Client
from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import write_text
from domain_hotspots._sources.remote import Download, Kind
from domain_hotspots._tables.text import open_text
from domain_hotspots._tables.unpacking import is_workbook

logger = logging.getLogger(__name__)

_STUDY_FILE = re.compile(
    r"(meta_|data_clinical|(data_)?gene_panel|data_gene_matrix)[\w.-]*"
    r"|\w[\w.-]*(mutation|\.maf)[\w.-]*",
    re.IGNORECASE,
)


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
