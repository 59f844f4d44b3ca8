"""A download job: fill the cache if need be, then link to it from the results folder.

Snakemake deletes a job's outputs before it runs, so the cache itself must not be one.
"""

import json
import logging
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from domain_hotspots._download.client import Client, DownloadError
from domain_hotspots._download.files import fetch_file, fetch_study, notes_of
from domain_hotspots._download.gdc import Gdc
from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath, read_json, write_text
from domain_hotspots._output.cache import cached
from domain_hotspots._sources.folders import mutation_files
from domain_hotspots._sources.reference import exon_downloads
from domain_hotspots._sources.remote import Download, Downloads, Kind, unique_name

logger = logging.getLogger(__name__)

_BY_HAND: dict[str, str] = {
    Kind.CANCER_TYPES: "save it as {}, with the columns patient and project (such as LUAD)",
    Kind.PROJECT: "name the folder that holds the MAF files as the cohort's source",
    Kind.MANIFEST: "name the folder that holds the MAF files as the cohort's source",
}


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
