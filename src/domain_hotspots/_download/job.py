"""A download job: fill the cache if need be, then link to it from the results folder.

Snakemake deletes a job's outputs before it runs, so the cache itself must not be one.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from domain_hotspots._download.client import Client, DownloadError
from domain_hotspots._download.files import fetch_file, fetch_study, notes_of
from domain_hotspots._download.gdc import Gdc
from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath, write_text
from domain_hotspots._output.cache import cached
from domain_hotspots._sources.folders import mutation_files
from domain_hotspots._sources.remote import Download, Kind, unique_name


def download(
    item: Download, settings: Mapping[str, Any], cache: StrPath, *, link: StrPath, receipt: StrPath
) -> None:
    client = Client(settings["timeout"], settings["attempts"], settings["backoff"])
    folder = Path(cache, "downloads").absolute()
    gdc = Gdc(client, item.url, folder / unique_name(item.url, "gdc"), settings["batch_size"])
    entry = folder / item.name / item.file_name
    by_hand = f"save it as {entry}"
    notes: dict[str, Any] = {}
    try:
        match item.kind:
            case Kind.FILE:
                _link(cached(entry, lambda path: fetch_file(client, item, path)), Path(link))
                if notes_of(entry).exists():
                    notes = json.loads(notes_of(entry).read_text(encoding="utf-8"))
            case Kind.CANCER_TYPES:
                by_hand += ", with the columns patient and project (such as LUAD)"
                _link(cached(entry, lambda path: write_text(gdc.cancer_types(), path)), Path(link))
            case Kind.STUDY:
                study = entry.with_name("study")
                cached(study, lambda path: fetch_study(client, item.url, entry, path))
                _link_study(study, item.url, Path(link))
            case Kind.PROJECT | Kind.MANIFEST:
                by_hand = "name the folder that holds the MAF files as the cohort's source"
                is_project = item.kind == Kind.PROJECT
                listing = gdc.project(item.what) if is_project else gdc.manifest(Path(item.what))
                for path in gdc.download(listing["files"]):
                    _link(path, Path(link, path.parent.name, path.name))
                notes = {"release": listing["release"], "files": len(listing["files"])}
    except DownloadError as error:
        raise UserError(
            f"{error}\nTo supply it by hand, fetch it elsewhere and {by_hand}."
        ) from None
    write_text(json.dumps({"what": item.what, "url": item.url, **notes}), receipt)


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
