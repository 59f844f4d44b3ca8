"""Which files of a folder hold mutations, and which describe their samples.

The Snakefile imports this, so it uses the standard library only.
"""

import os
import re
from pathlib import Path

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._tables.text import open_text

_PACKED = r"(\.(gz|bgz|bz2|xz|zip))?"
_MUTATIONS = re.compile(rf".*\.(maf|vcf)(\.txt|\.tsv|\.annotated)?{_PACKED}", re.IGNORECASE)
_TABLE = re.compile(rf".*(\.(txt|tsv|tab|csv|xlsx){_PACKED}|\.(gz|zip))", re.IGNORECASE)
_PAPERWORK = re.compile(
    r"(.*manifest.*|annotations|readme.*|licen[cs]e|md5.*|gdc_sample_sheet.*|meta_.*|data_clinical.*"
    r"|.*\.tar)\.\w+",
    re.IGNORECASE,
)
_STUDY_MUTATIONS = re.compile(rf"data_mutations(_extended)?\.(txt|maf){_PACKED}")
_STUDY_SAMPLES = re.compile(rf"data_clinical_samples?\.txt{_PACKED}")


def mutation_files(folder: StrPath) -> list[Path]:
    """List the mutation files in and below `folder`, sorted. Raise `UserError` if there is none.

    Of a cBioPortal study, only the mutation table is taken. Any other file is taken if its name
    says MAF or VCF, or if it is a table and not a manifest, a log or the like.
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
        if study := _study_mutations(files):
            found += study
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
    """List the cBioPortal clinical sample file that lies beside the mutation file `path`."""
    if not Path(path).is_file():
        return []
    files = sorted(Path(path).parent.iterdir())
    named = _named_in_meta(files, "SAMPLE_ATTRIBUTES")
    return (named or [file for file in files if _STUDY_SAMPLES.fullmatch(file.name)])[:1]


def _may_hold_mutations(file: Path) -> bool:
    if _MUTATIONS.fullmatch(file.name):
        return True
    return bool(_TABLE.fullmatch(file.name)) and not _PAPERWORK.fullmatch(file.name)


def _study_mutations(files: list[Path]) -> list[Path]:
    named = _named_in_meta(files, "MUTATION_EXTENDED")
    return named or [file for file in files if _STUDY_MUTATIONS.fullmatch(file.name)][:1]


def _named_in_meta(files: list[Path], kind: str) -> list[Path]:
    """The data files that a study's meta files declare to be of this kind."""
    named = set()
    for meta in files:
        if not re.fullmatch(r"meta_(mutation|clinical).*\.txt", meta.name):
            continue
        with open_text(meta) as text:
            entries = dict(re.findall(r"(?m)^ *(\w+) *: *(.*?)\s*$", text.read()))
        if kind in (entries.get("genetic_alteration_type"), entries.get("datatype")):
            pattern = re.compile(re.escape(entries.get("data_filename", "")) + _PACKED)
            named.update([file for file in files if pattern.fullmatch(file.name)][:1])
    return sorted(named)


def _raise(error: OSError) -> None:
    raise error
