"""From the rows of the cohort sheet to sources."""

import re
from dataclasses import replace
from pathlib import Path

from domain_hotspots._config.schema import suggestion
from domain_hotspots._config.sheet import SheetRow
from domain_hotspots._errors import UserError
from domain_hotspots._sources.local import is_manifest, local_files, samples_file
from domain_hotspots._sources.remote import Download, Downloads, Kind
from domain_hotspots._sources.source import Source

TCGA_TYPES = (
    *("ACC", "BLCA", "BRCA", "CESC", "CHOL", "COAD", "DLBC", "ESCA", "GBM", "HNSC", "KICH"),
    *("KIRC", "KIRP", "LAML", "LGG", "LIHC", "LUAD", "LUSC", "MESO", "OV", "PAAD", "PCPG"),
    *("PRAD", "READ", "SARC", "SKCM", "STAD", "TGCT", "THCA", "THYM", "UCEC", "UCS", "UVM"),
)
_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]*")


def resolve_sources(rows: list[SheetRow], downloads: Downloads) -> list[Source]:
    sources = []
    for row in rows:
        source = Source(row.cohort, row.source, (), samples_file(row), _selection(row), row.panel)
        if row.source.lower().partition(":")[0] == "mc3":
            sources += _mc3(row, source, downloads)
        else:
            sources.append(replace(source, paths=_paths(row, downloads)))
    return sources


def _paths(row: SheetRow, downloads: Downloads) -> tuple[str, ...]:
    scheme, _, rest = map(str.strip, row.source.partition(":"))
    match scheme.lower() if rest else "":
        case "http" | "https":
            url, _, md5 = row.source.partition("#md5=")
            download = Download(Kind.FILE, url, url, md5 or None)
        case "cbioportal":
            study = _checked_name(rest, row).lower()
            download = Download(Kind.STUDY, study, downloads.url("cbioportal", f"{study}.tar.gz"))
        case "gdc" if not _is_path(rest, row):
            download = Download(Kind.PROJECT, _project(rest, row), downloads.url("gdc"))
        case "gdc":
            manifest = local_files(replace(row, source=rest))[0]
            download = Download(Kind.MANIFEST, manifest, downloads.url("gdc"))
        case _ if rest.startswith("//"):
            raise UserError(f"{row.where}: {scheme} cannot be downloaded. Give an https address.")
        case _:
            files = local_files(row)
            if len(files) > 1 or not is_manifest(Path(files[0])):
                return files
            download = Download(Kind.MANIFEST, files[0], downloads.url("gdc"))
    return (downloads.add(download),)


def _mc3(row: SheetRow, source: Source, downloads: Downloads) -> list[Source]:
    """One cancer type if the source or the cohort names one, and otherwise a cohort for each."""
    url = downloads.url("gdc", f"data/{downloads.settings['mc3_id']}")
    maf = downloads.add(Download(Kind.FILE, "MC3", url, downloads.settings["mc3_md5"]))
    types = Download(Kind.CANCER_TYPES, "cancer_types.tsv", downloads.url("gdc"))
    source = replace(source, paths=(maf,), samples=source.samples or downloads.add(types))
    if source.select:
        return [source]
    asked = row.source.partition(":")[2].strip()
    code = (asked or row.cohort).upper().removeprefix("TCGA-")
    if asked or code in TCGA_TYPES:
        return [replace(source, select=("project", _cancer_type(code, row)))]
    by_type = [replace(source, cohort=code, select=("project", code)) for code in TCGA_TYPES]
    return [*by_type, replace(source, cohort="UNKNOWN", select=("project", ""))]


def _is_path(name: str, row: SheetRow) -> bool:
    """Whether gdc:NAME names a manifest. A project's id may hold a dot: BEATAML1.0-COHORT."""
    is_file = any((folder / name).is_file() for folder in (Path(), row.folder))
    return is_file or bool(re.search(r"[/*?]|\.[A-Za-z]+$", name))


def _project(name: str, row: SheetRow) -> str:
    name = _checked_name(name, row).upper()
    if name.startswith("TCGA-") or name in TCGA_TYPES:
        return f"TCGA-{_cancer_type(name.removeprefix('TCGA-'), row)}"
    return name


def _cancer_type(code: str, row: SheetRow) -> str:
    if code not in TCGA_TYPES:
        raise UserError(f"{row.where}: TCGA has no project {code}. {suggestion(code, TCGA_TYPES)}")
    return code


def _checked_name(name: str, row: SheetRow) -> str:
    if not _NAME.fullmatch(name):
        raise UserError(
            f"{row.where}: {row.source} names no project or study. Write it like gdc:TCGA-LUAD or "
            "cbioportal:paad_cptac_2021."
        )
    return name


def _selection(row: SheetRow) -> tuple[str, str] | None:
    if row.select is None:
        return None
    column, _, value = row.select.partition("=")
    return column.strip(), value.strip()
