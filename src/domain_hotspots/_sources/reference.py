"""The reference files that a run uses: the user's, the downloaded ones, or the demo's."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from domain_hotspots._errors import UserError
from domain_hotspots._sources.remote import Download, Downloads, Kind

HUMAN = ("proteome", "genes", "profiles", "clans", "transcripts")
CDD_DATABASE = (".pal", ".rps")


@dataclass(frozen=True)
class Reference:
    proteome: str
    genes: str
    alignments: str | None = None
    profiles: str | None = None
    clans: str | None = None
    transcripts: tuple[str, ...] = ()
    coding: tuple[str, ...] = ()
    genome: str | None = None
    annotation: str | None = None
    cdd: str | None = None
    """A table of hits, or the .pal or .rps file of a database."""
    cdd_names: str | None = None
    cdd_superfamilies: str | None = None


def resolve_reference(setting: str | Mapping[str, Any], downloads: Downloads) -> Reference:
    """Turn the config's `reference` into paths, and check that the user's files exist."""
    given = dict.fromkeys(HUMAN, "human") if isinstance(setting, str) else dict(setting)
    if not given.keys() & {"alignments", "profiles", "cdd"}:
        raise UserError(
            "config: 'reference' has no domains. Add 'alignments', 'profiles' or 'cdd'."
        )
    files: dict[str, Any] = {}
    for key, value in given.items():
        if value == "human" and key in HUMAN:
            paths = [downloads.add(each) for each in _human(key, downloads)]
        elif key == "cdd":
            paths = [_cdd(value)]
        else:
            paths = [
                _existing(key, name) for name in ([value] if isinstance(value, str) else value)
            ]
        files[key] = tuple(paths) if key in ("transcripts", "coding") else paths[0]
    if "cdd" in files:
        files.setdefault("cdd_names", _near(files["cdd"], "cddid.tbl*"))
        files.setdefault("cdd_superfamilies", _near(files["cdd"], "family_superfamily_links*"))
    return Reference(**files)


def _human(key: str, downloads: Downloads) -> list[Download]:
    def listed(what: str, folder: str, name: str, checksums: str, release: str | None) -> Download:
        return Download(Kind.FILE, what, f"{folder}/{name}", None, f"{folder}/{checksums}", release)

    if key == "genes":
        return [Download(Kind.FILE, "HGNC", downloads.url("hgnc"))]
    if key == "proteome":
        name = "UP000005640_9606.fasta.gz"
        return [listed("UniProt", downloads.url("uniprot"), name, "RELEASE.metalink", None)]
    if key == "transcripts":
        return [
            listed(
                "GENCODE",
                downloads.url("gencode", f"release_{release}"),
                f"gencode.v{release}.pc_translations.fa.gz",
                "MD5SUMS",
                str(release),
            )
            for release in downloads.settings["gencode_releases"]
        ]
    pfam = f"{downloads.settings['pfam_release']:.1f}"
    name = "Pfam-A.hmm.gz" if key == "profiles" else "Pfam-A.clans.tsv.gz"
    return [listed("Pfam", downloads.url("pfam", f"Pfam{pfam}"), name, "md5_checksums", pfam)]


def _cdd(name: str) -> str:
    """A database goes by its name without a suffix, as for `rpsblast -db`, or by its folder."""
    path = Path(name).expanduser()
    for suffix in CDD_DATABASE:
        found = sorted(path.rglob(f"*{suffix}")) if path.is_dir() else [Path(f"{path}{suffix}")]
        if len(found) > 1:
            raise UserError(
                f"config: 'reference.cdd': {name} holds several databases. Name one, such as "
                f"{found[0].with_suffix('')}."
            )
        if found and found[0].is_file():
            return str(found[0])
    return _existing("cdd", name)


def _near(cdd: str, pattern: str) -> str | None:
    """NCBI's layout has the tables in data/, beside the database's own folder."""
    places = ("", "data/", "../data/", "*/data/")
    found = [path for place in places for path in sorted(Path(cdd).parent.glob(place + pattern))]
    return str(found[0]) if found else None


def _existing(key: str, name: str) -> str:
    path = Path(name).expanduser()
    if not path.is_file():
        raise UserError(
            f"config: 'reference.{key}' names {name}, which is not a file. "
            f"Paths count from the working directory, {Path.cwd()}."
        )
    return str(path)
