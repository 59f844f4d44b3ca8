"""Sources on disk: a file, a folder or a glob."""

import glob
from pathlib import Path

from domain_hotspots._config.sheet import SheetRow
from domain_hotspots._errors import UserError
from domain_hotspots._sources.folders import mutation_files
from domain_hotspots._tables.text import open_text


def local_files(row: SheetRow) -> tuple[str, ...]:
    """The row's mutation files. Listing them lets Snakemake see one come or go."""
    files: list[Path] = []
    for path in _matches(row.source, row):
        files += mutation_files(path) if path.is_dir() else [path]
    if not files:
        raise UserError(f"{row.where}: {row.source} holds no mutation file. Check the path.")
    return tuple(map(str, files))


def is_manifest(path: Path) -> bool:
    """Whether the file lists GDC files to download, and holds no mutations itself."""
    if not path.is_file() or path.suffix.lower() not in (".txt", ".tsv"):
        return False
    with open_text(path) as text:
        names = text.readline().lower().split()
    return names[:1] == ["id"] and not {"filename", "file_name"}.isdisjoint(names)


def samples_file(row: SheetRow) -> str | None:
    return str(_matches(row.samples, row)[0]) if row.samples else None


def _matches(name: str, row: SheetRow) -> list[Path]:
    path = Path(name).expanduser()
    for folder in (Path(), row.folder):
        if (folder / path).exists():
            return [folder / path]
        # Path.glob takes no absolute pattern.
        if found := glob.glob(str(path), root_dir=folder, recursive=True):  # noqa: PTH207
            return [folder / match for match in sorted(found)]
    raise UserError(
        f"{row.where}: {name} does not exist. Paths count from the working directory, "
        f"{Path.cwd()}, or else from the sheet's folder."
    )
