"""Which files of a folder hold mutations, and which describe their samples and panels.

The Snakefile imports this, so it uses the standard library only.
"""

import os
import re
from pathlib import Path

from domain_hotspots._errors import UserError
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.text import open_text

_PACKED = r"(\.(gz|bgz|bz2|xz|zip))?"
_MUTATIONS = re.compile(rf".*\.(maf|vcf)(\.txt|\.tsv|\.annotated)?{_PACKED}", re.IGNORECASE)
_TABLE = re.compile(rf".*(\.(txt|tsv|tab|csv|xlsx){_PACKED}|\.(gz|zip))", re.IGNORECASE)
_PAPERWORK = re.compile(
    r"(.*manifest.*|annotations|readme.*|licen[cs]e|md5.*|gdc_sample_sheet.*|meta_.*|data_clinical.*"
    r"|data_gene_(panel|matrix).*|.*\.tar)\.\w+",
    re.IGNORECASE,
)
_STUDY_MUTATIONS = re.compile(rf"data_mutations(_extended)?\.(txt|maf){_PACKED}")
_STUDY_SAMPLES = re.compile(rf"data_clinical_samples?\.txt{_PACKED}")
_PANEL_MATRIX = re.compile(rf"data_gene_(panel_)?matrix\.txt{_PACKED}")
_PANEL = re.compile(rf"(data_)?gene_panel_(?!matrix).+\.txt{_PACKED}")
_META = re.compile(r"meta_(mutation|clinical|gene_(panel_)?matrix).*\.txt")


def mutation_files(folder: StrPath) -> list[Path]:
    """List the mutation files in and below `folder`, sorted. Raise `UserError` if there is none.

    Of a cBioPortal study, only the mutation table is taken, and of nf-core/sarek's results only
    the calls. Any other file is taken if its name says MAF or VCF, or if it is a table and not a
    manifest, a log or the like.
    """
    found: list[Path] = []
    seen = set()
    for parent, folders, names in os.walk(folder, onerror=_raise, followlinks=True):
        here = Path(parent)
        if here.resolve() in seen:
            folders.clear()
            continue
        seen.add(here.resolve())
        files = [here / name for name in sorted(names) if not name.startswith((".", "~$"))]
        if study := _declared(files, "MUTATION_EXTENDED", _STUDY_MUTATIONS):
            found += study
            folders.clear()
            continue
        if calls := _sarek_calls(here, folders):
            found += calls
            folders.clear()
            continue
        folders[:] = sorted(
            name for name in folders if not name.startswith((".", "__")) and name != "logs"
        )
        found += filter(_may_hold_mutations, files)
    if not found:
        raise UserError(
            f"{folder}: holds no mutation file (.maf, .vcf, .txt, .tsv, .csv or .xlsx, plain or "
            "compressed). Check the folder, or name the files themselves."
        )
    return sorted(found)


def companion_files(path: StrPath) -> list[Path]:
    """List the study's panel matrix and clinical sample file, beside the mutation file `path`.

    This lists the folder, so ask once for each folder and not for each of its files.
    """
    if not Path(path).is_file():
        return []
    files = sorted(Path(path).parent.iterdir())
    return [
        *_declared(files, "GENE_PANEL_MATRIX", _PANEL_MATRIX)[:1],
        *_declared(files, "SAMPLE_ATTRIBUTES", _STUDY_SAMPLES)[:1],
    ]


def panel_files(study: Path) -> list[Path]:
    """List the files of a cBioPortal or GENIE study that give a panel's genes."""
    files = [*study.glob("*gene_panel_*"), *study.glob("gene_panels/*")]
    return sorted(file for file in files if _PANEL.fullmatch(file.name))


def is_panel_matrix(path: StrPath) -> bool:
    """Whether it is a study's table of which panel each sample had."""
    files = sorted(Path(path).parent.glob("*"))
    return Path(path) in _declared(files, "GENE_PANEL_MATRIX", _PANEL_MATRIX)


def _may_hold_mutations(file: Path) -> bool:
    if _MUTATIONS.fullmatch(file.name):
        return True
    return bool(_TABLE.fullmatch(file.name)) and not _PAPERWORK.fullmatch(file.name)


def _sarek_calls(here: Path, folders: list[str]) -> list[Path]:
    """The annotated VCFs of sarek's results, or else the callers' own, but never both."""
    if len({"variant_calling", "annotation", "pipeline_info"}.intersection(folders)) < 2:
        return []
    for step in ("annotation", "variant_calling"):
        if calls := {file for file in (here / step).rglob("*") if _MUTATIONS.fullmatch(file.name)}:
            # Mutect2's calls are there before they are filtered too.
            filtered = [file for file in calls if ".filtered." in file.name]
            raw = {file.with_name(file.name.replace(".filtered.", ".")) for file in filtered}
            return list(calls - raw)
    return []


def _declared(files: list[Path], kind: str, usual: re.Pattern[str]) -> list[Path]:
    """The files that a study's meta files declare to be of this kind, or else the usual one."""
    named = set()
    for meta in files:
        if not _META.fullmatch(meta.name):
            continue
        with open_text(meta) as text:
            entries = dict(re.findall(r"(?m)^ *(\w+) *: *(.*?)\s*$", text.read()))
        if kind in (entries.get("genetic_alteration_type"), entries.get("datatype")):
            pattern = re.compile(re.escape(entries.get("data_filename", "")) + _PACKED)
            named.update([file for file in files if pattern.fullmatch(file.name)][:1])
    return sorted(named) or [file for file in files if usual.fullmatch(file.name)][:1]


def _raise(error: OSError) -> None:
    raise error
