"""The Genomic Data Commons: listings, manifests, and files in batches."""

import json
import logging
import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from domain_hotspots._errors import UserError
from domain_hotspots._inputs.client import BadReplyError, Client, DownloadError, extract, md5_of
from domain_hotspots._inputs.remote import safe_name
from domain_hotspots._io.files import cached, read_json, write_text
from domain_hotspots._io.progress import progress
from domain_hotspots._io.tables import read_records

logger = logging.getLogger(__name__)

_PAGE = 1000
_ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_MASKED = {
    "data_type": ["Masked Somatic Mutation"],
    "data_format": ["MAF"],
    "analysis.workflow_type": ["Aliquot Ensemble Somatic Variant Merging and Masking"],
    "access": ["open"],
}


class File(NamedTuple):
    id: str
    name: str
    md5: str


@dataclass(frozen=True)
class Gdc:
    client: Client
    url: str
    folder: Path
    batch_size: int

    def project(self, name: str) -> dict[str, Any]:
        """The project's `files`, and the `release` in which they were first listed here."""

        def ask(path: Path) -> None:
            if not (files := self._files({"cases.project.project_id": [name], **_MASKED})):
                raise UserError(
                    f"gdc:{name}: the GDC lists no open masked somatic mutations for it. "
                    "Give a project's id, such as gdc:TCGA-LUAD."
                )
            write_text(json.dumps({"release": self.release(), "files": files}), path)

        return self._remembered(f"{name}.json", ask)

    def manifest(self, path: Path) -> dict[str, Any]:
        """As `project`. The GDC is asked for the names and checksums that the manifest lacks."""

        def ask(listing: Path) -> None:
            files = _read_manifest(path)
            if bare := [id for id, file in files.items() if not (file.name and file.md5)]:
                files |= {file.id: file for file in self._files({"file_id": bare})}
            if gone := [id for id, file in files.items() if not (file.name and file.md5)]:
                raise UserError(f"{path}: the GDC does not list {gone[0]}. Make a new manifest.")
            wanted = [file for file in files.values() if re.search(r"\.(maf|vcf)\b", file.name)]
            if not wanted:
                raise UserError(f"{path}: lists no MAF or VCF file. Make a manifest of such files.")
            if len(wanted) < len(files):
                left_out = len(files) - len(wanted)
                logger.warning("%s: left out %d files that are not MAF or VCF.", path, left_out)
            write_text(json.dumps({"release": self.release(), "files": wanted}), listing)

        return self._remembered(f"manifest-{md5_of(path)}.json", ask)

    def cancer_types(self) -> str:
        """A table of every TCGA patient's project."""
        terms = {"project.program.name": ["TCGA"]}
        cases = self._list("cases", "case_id", terms, "submitter_id,project.project_id")
        rows = [(case["submitter_id"], case["project"]["project_id"]) for case in cases]
        lines = (f"{patient}\t{project.removeprefix('TCGA-')}\n" for patient, project in rows)
        return "patient\tproject\n" + "".join(sorted(lines))

    def release(self) -> str:
        return self.client.read(
            f"{self.url}/status", lambda reply: dict(reply.json()).get("data_release", "not stated")
        )

    def download(self, files: Sequence[File]) -> list[Path]:
        """Each file is kept as soon as it has passed its checksum, so a rerun asks for the rest."""
        missing = [file for file in files if not self._path(file).exists()]
        with progress("GDC", len(missing), "files") as advance:
            for first in range(0, len(missing), self.batch_size):
                batch = missing[first : first + self.batch_size]
                self._fetch(batch)
                advance(len(batch))
        return [self._path(file) for file in files]

    def _fetch(self, batch: Sequence[File]) -> None:
        url = f"{self.url}/data"

        def attempt() -> None:
            wanted = {file.id: file for file in batch if not self._path(file).exists()}
            with tempfile.TemporaryDirectory(dir=self.folder, prefix=".") as name:
                scratch = Path(name)
                self.client.receive(url, scratch / "reply", {"ids": list(wanted)})
                if len(wanted) == 1:  # A batch of one comes as the bare file.
                    (scratch / "reply").rename(scratch / min(wanted))
                else:
                    places = {id: scratch / id for id in wanted}
                    extract(scratch / "reply", lambda member: places.get(member.parent.name))
                for id, file in wanted.items():
                    if (scratch / id).exists() and md5_of(scratch / id) == file.md5.lower():
                        self._path(file).parent.mkdir(exist_ok=True)
                        (scratch / id).replace(self._path(file))
            if bad := [file.name for file in batch if not self._path(file).exists()]:
                raise BadReplyError(f"{bad[0]} is missing from the reply, or fails its MD5")

        self.client.retrying(url, attempt)

    def _path(self, file: File) -> Path:
        if not _ID.fullmatch(file.id):
            raise DownloadError(f"{self.url}: {file.id!r} is not the id of a GDC file.")
        return self.folder / file.id / safe_name(file.name)

    def _remembered(self, name: str, ask: Any) -> dict[str, Any]:
        listing = read_json(cached(self.folder / name, ask))
        return listing | {"files": [File(*entry) for entry in listing["files"]]}

    def _files(self, terms: dict[str, list[str]]) -> list[File]:
        hits = self._list("files", "file_id", terms, "file_name,md5sum")
        return [File(hit["file_id"], hit["file_name"], hit["md5sum"]) for hit in hits]

    def _list(self, kind: str, key: str, terms: dict[str, list[str]], fields: str) -> list[Any]:
        """Every hit of a query. A short page is no end: only the total is."""
        url = f"{self.url}/{kind}"
        content = [{"op": "in", "content": {"field": f, "value": v}} for f, v in terms.items()]
        query = {"filters": {"op": "and", "content": content}, "fields": f"{key},{fields}"}
        query |= {"sort": f"{key}:asc", "size": str(_PAGE)}

        def parse(reply: Any) -> tuple[dict[str, Any], int]:
            data = reply.json()["data"]
            return {hit[key]: hit for hit in data["hits"]}, int(data["pagination"]["total"])

        def attempt() -> list[Any]:
            hits, total = self.client.read(url, parse, query | {"from": 0})
            while len(hits) < total:
                page, total = self.client.read(url, parse, query | {"from": len(hits)})
                if not page or not page.keys().isdisjoint(hits):
                    break
                hits |= page
            if len(hits) != total:
                raise BadReplyError(f"the listing has {len(hits)} of its {total} entries")
            return list(hits.values())

        return self.client.retrying(url, attempt)


def _read_manifest(path: Path) -> dict[str, File]:
    files = {}
    for line, cells in read_records(path, ["id"], ["filename", "file_name", "md5", "md5sum"]):
        if cells["id"] == "\\N":  # The GDC's own entry for annotations.txt.
            continue
        if not _ID.fullmatch(id := cells["id"].lower()):
            raise UserError(f"{path}, line {line}: {id!r} is not the id of a GDC file. Correct it.")
        name = cells["filename"] or cells["file_name"]
        files[id] = File(id, name, cells["md5"] or cells["md5sum"])
    return files
