"""What a sample's id or its file's name says: its patient, or that it names nobody."""

import os
import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from pathlib import PurePath

from domain_hotspots._io.files import StrPath

UNNAMED = "unnamed"
# The panel of a sample in which every gene was sequenced.
EXOME = "exome"

# R and spreadsheets turn a barcode's dashes into dots or underscores.
_TCGA = re.compile(r"(TCGA)[-._]([A-Z0-9]{2})[-._]([A-Z0-9]{4})(?:[-._].*)?", re.IGNORECASE)
_TCGA_LENGTHS = (28, 20, 16, 15, 12)
_TARGET = re.compile(r"(TARGET)[-._](\d\d)[-._]([A-Z0-9]{6,})(?:[-._].*)?", re.IGNORECASE)
_MSK = re.compile(r"(P)[-._](\d{7})[-._][TN]\d\d+(?:[-._].*)?", re.IGNORECASE)
# The centre, then its own id for the patient, which may have a prefix as in P-0000001.
_GENIE = re.compile(r"(GENIE)[-.]([A-Z]+)[-.](?:([A-Z]{1,3})[-.])?(\w+)(?:[-.].*)?")
_MSK_PATIENT = re.compile(r"(P)[-.](\d{7})")
# A study, a number, and then T, TII and so on for the tumours, or R for the normal.
_HARTWIG_STUDY = "(?:CPCT|DRUP|WIDE|ACTN|CORE)"
_HARTWIG = re.compile(rf"({_HARTWIG_STUDY}\d{{8}})(?:[TR][IVX]*)?")
NORMAL_BARCODE = (
    r"^TCGA[-._]\w\w[-._]\w{4}[-._]1[0-4]|^P[-._]\d{7}[-._]N\d\d" rf"|^{_HARTWIG_STUDY}\d{{8}}R"
)

# What people write in a cell that they cannot fill, also within brackets as in [Not Available].
_MISSING = re.compile(
    r"[\W_]*+(|n\W?[ad]|nan|null|none|nil|missing|unk(nown)?|un(assigned|available|specified)"
    r"|not[\W_]?(available|applicable|known|reported|provided|specified|stated|given)"
    r"|no[\W_]?(data|id)|tb[acd]|pending)[\W_]*|-(1|9+)|#(ref|value)!",
    re.IGNORECASE,
)

_PLACEHOLDER = re.compile(
    rf"_*(unknown|{UNNAMED}|tumou?r|primary|(my)?sample|default|t|none|otherinfo\d+)_*"
    r"(\.bam|\.cram)?"
    r"|(tumou?r|unknown|unnamed|default)[-_ ]?(sample|dna|name|id)|sample[-_ ]?(tumou?r|name|id)",
    re.IGNORECASE,
)
_ANY_NORMAL = re.compile(
    r"[-_. ]*((matched)?[-_ ]?normal|blood|pbmc|buffy.?coat|saliva|germline|healthy|control|ctrl"
    r"|ref(erence)?|default|diagnosis|remission|parental|wt|n|0|otherinfo\d+|)"
    r"[-_. ]*(sample|dna|bam)?",
    re.IGNORECASE,
)
_UNMATCHED = re.compile(
    r".*(pool|unmatched|unpaired|unknown|placeholder|dummy|panel|hapmap|na12878|in.?silico).*"
    r"|(.*[^a-z])?(pon|none|no[-_ ]?normal|tumou?r[-_ ]?only|not[-_ ][a-z]+)([^a-z].*)?",
    re.IGNORECASE,
)

# What pipelines add to a sample's name: callers, annotators, steps, and parts of the calls.
_TOOLS = (
    *("mutect2?", "strelka2?", "varscan2?", "vardict", "freebayes", "muse", "lofreq", "lancet"),
    *("caveman", "pindel", "somaticsniper", "somaticseq", "deepsomatic", "deepvariant", "octopus"),
    *("haplotypecaller", "sentieon", "tnscope", "tnhaplotyper2?", "dnascope", "haplotyper"),
    *("manta", "tiddit", "bcftools", "mpileup", "gatk4?", "dragen", "sage", "consensus"),
    *("ensemble", "purple", "pave", "tnsnv", "clairs", "scalpel", "platypus", "varnet", "tvc"),
    *("vep", "snpeff", "annovar", "funcotat(?:or|ed)", "ann", "annotated", "multianno"),
    *(r"hg\d\d_multianno", "normali[sz]ed", "decomposed", "flagged", "annot", "mnvs?"),
    *("(?:un|hard-)?filtered", "pass(?:ed)?", "hc", "norm", "merged", "sorted"),
    *("somatic", "germline"),
    *("snvs?", "snps?", "indels?", "(?:diploid_|tumor_)?sv", "variants?", "genome", "calls"),
    *("annotation", "variant_?calling", "^results$", r"chr(?:\d\d?|x|y|mt?)"),
    *("vcf", "maf", "txt", "tsv", "csv", "xlsx", "gz", "bgz", "bz2", "xz", "zip"),
)
_TOOL = re.compile(rf"(?:^|[-._])(?:{'|'.join(_TOOLS)})(?=[-._]|$)", re.IGNORECASE)


def tcga_patient(name: str) -> str | None:
    match = _TCGA.fullmatch(name)
    return "-".join(match.groups()).upper() if match else None


def barcode_patient(name: str) -> str | None:
    """The patient that a TCGA, TARGET, MSK, GENIE or Hartwig barcode names."""
    if match := _TCGA.fullmatch(name) or _TARGET.fullmatch(name) or _MSK.fullmatch(name):
        return "-".join(match.groups()).upper()
    if match := _GENIE.fullmatch(name) or _MSK_PATIENT.fullmatch(name) or _HARTWIG.fullmatch(name):
        return "-".join(filter(None, match.groups()))
    return None


def patient_of(name: str) -> str:
    """A barcode cut to its patient. Any other id is left whole."""
    return barcode_patient(name) or name


@lru_cache(maxsize=2**16)
def fold_id(name: str) -> str:
    """The form in which ids are compared: R writes S-1 as S.1, and 1234 as X1234."""
    if barcode_patient(name):
        name = name.upper().replace("_", ".")
    return re.sub(r"^X(?=\d)", "", re.sub(r"\W", ".", name))


def shorter_barcodes(sample: str) -> list[str]:
    """The barcodes of a TCGA aliquot's portion, vial, sample and patient."""
    return [sample.upper()[:length] for length in _TCGA_LENGTHS] if _TCGA.fullmatch(sample) else []


def is_missing(name: str) -> bool:
    """Whether it stands for no id at all, as `unknown` and `?` do."""
    return bool(_MISSING.fullmatch(name))


def nobodies(patients: Iterable[str]) -> set[str]:
    """Of the patients of some samples, those that would join strangers if taken for ids."""
    samples = Counter(patients)
    found = {name for name in samples if name == "0" or is_missing(name)}
    # Some count their patients from 0. That one then has no more samples than others have.
    if "1" in samples and samples["0"] <= max(samples[name] for name in samples.keys() - found):
        found.discard("0")
    return found


def is_placeholder(name: str) -> bool:
    """Whether it is what callers write for any tumour, such as TUMOR."""
    return bool(_PLACEHOLDER.fullmatch(name))


def is_any_normal(name: str) -> bool:
    """Whether it is what callers write for any normal, such as NORMAL."""
    return bool(_ANY_NORMAL.fullmatch(name)) or is_placeholder(name) or is_missing(name)


def is_unmatched_normal(name: str) -> bool:
    """Whether it says that the normal is not the patient's, as POOLED_2 does."""
    return bool(_UNMATCHED.fullmatch(name))


def sample_path(file: StrPath) -> PurePath:
    """The path without the words that tools add, which one sample's files have in common.

    Both mutect2/P1/P1.filtered.vcf.gz and strelka/P1/results/somatic.snvs.vcf.gz give P1.
    """
    parts: list[str] = []
    for part in PurePath(os.path.normpath(file)).parts:
        own = part if part == ".." else _TOOL.sub("", part).strip("-._")
        if own and own not in parts[-1:]:
            parts.append(own)
    return PurePath(*parts)


def pair_in_path(path: PurePath) -> tuple[str, str | None]:
    """The tumour and the normal of a sample's path. nf-core/sarek writes TUMOUR_vs_NORMAL."""
    tumour, _, normal = path.name.partition("_vs_")
    return tumour, normal or None


def names_in_path(file: StrPath) -> list[str]:
    """The names under which a samples table may list the only sample of a file."""
    path = sample_path(file)
    return [PurePath(file).name, path.name, pair_in_path(path)[0]]
