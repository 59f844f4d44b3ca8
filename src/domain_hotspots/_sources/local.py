"""Sources on disk: a file, a folder or a glob."""

import glob
from pathlib import Path

from domain_hotspots._config.sheet import SheetRow
from domain_hotspots._errors import UserError
from domain_hotspots._sources.folders import mutation_files, panel_files
from domain_hotspots._tables.text import open_text


def local_files(row: SheetRow) -> tuple[str, ...]:
    """The row's mutation files. Listing them lets Snakemake see one come or go."""
    files: list[Path] = []
    for path in _matches(row.source, row.folder, row.where):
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
    return str(_matches(row.samples, row.folder, row.where)[0]) if row.samples else None


def given_panel_files(setting: str | list[str] | None) -> list[str]:
    """The files that the setting `panels` names. Of a study's folder, only the panel files."""
    files: list[Path] = []
    for name in [setting] if isinstance(setting, str) else setting or []:
        for path in _matches(name, Path(), "config: 'panels'"):
            found = (panel_files(path) or sorted(path.glob("[!.]*.*"))) if path.is_dir() else [path]
            if not found:
                raise UserError(f"config: 'panels': {path} holds no panel file. Check the path.")
            files += [file for file in found if not file.name.endswith("_matrix.txt")]
    return list(map(str, files))


def _matches(name: str, fallback: Path, where: str) -> list[Path]:
    path = Path(name).expanduser()
    for folder in (Path(), fallback):
        if (folder / path).exists():
            return [folder / path]
        # Path.glob takes no absolute pattern.
        if found := glob.glob(str(path), root_dir=folder, recursive=True):  # noqa: PTH207
            return [folder / match for match in sorted(found)]
    raise UserError(
        f"{where}: {name} does not exist. Paths count from the working directory, {Path.cwd()}"
        + (", or else from the sheet's folder." if fallback.parts else ".")
    )
