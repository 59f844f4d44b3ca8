"""What a VCF's header says: which samples are tumours, the build, and the annotation's fields."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from domain_hotspots._reading.fields import find_build
from domain_hotspots._reference.names import BUILD_BY_CHROMOSOME_1

_ANNOTATORS = {"CSQ": "VEP", "vep": "VEP", "ANN": "SnpEff"}
_NORMAL = re.compile(
    r"(^|[^a-z])(normal|germline)([^a-z]|$)|[-_.]n$|^TCGA-\w\w-\w{4}-1[0-4]", re.IGNORECASE
)


@dataclass(frozen=True)
class Annotation:
    key: str
    annotator: str
    fields: list[str]


def find_annotation(header: str) -> Annotation | None:
    for key, annotator in _ANNOTATORS.items():
        pattern = rf"(?m)^##INFO=<ID={key},.*?(Format|annotations): *'?([^\"']*\|[^\"']*)"
        if match := re.search(pattern, header):
            # VEP can be told to write its own format under SnpEff's key.
            name = "VEP" if match[1] == "Format" else annotator
            return Annotation(key, name, [field.strip() for field in match[2].split("|")])
    return None


def find_tumours(header: str, samples: Sequence[str]) -> list[str]:
    """The samples that the header calls tumours, or else all that are not plainly normal."""
    tumours = _declared(header, "tumou?r_sample", "Derived")
    if named := [sample for sample in samples if sample in tumours]:
        return named
    normals = _declared(header, "normal_sample", "Original")
    if normals.isdisjoint(samples):
        normals = {sample for sample in samples if _looks_normal(sample, samples)}
    return [sample for sample in samples if sample not in normals]


def sample_name(header: str, column: str) -> str:
    """The GDC and CaVEMan call a column TUMOR, and give the sample's name in the header."""
    pattern = rf"(?m)^##SAMPLE=<ID={re.escape(column)},(?:.*,)?(?:NAME|SampleName)=\"?([^,>\"]+)"
    match = re.search(pattern, header)
    return match[1] if match else column


def find_vcf_build(header: str) -> str | None:
    length = re.search(r"(?m)^##contig=<ID=(?:chr)?1,.*?length=(\d+)", header)
    if length and int(length[1]) in BUILD_BY_CHROMOSOME_1:
        return BUILD_BY_CHROMOSOME_1[int(length[1])]
    return find_build("\n".join(re.findall(r"(?m)^##(?:reference|VEP|SnpEffCmd)=.*", header)))


def _declared(header: str, key: str, role: str) -> set[str]:
    return {
        *re.findall(rf"(?m)^##{key}=(.+)", header),
        *re.findall(rf"(?m)^##PEDIGREE=<.*?{role}=([^,>]+)", header),
    }


def _looks_normal(sample: str, samples: Sequence[str]) -> bool:
    is_paired = sample.endswith("N") and f"{sample[:-1]}T" in samples
    return is_paired or bool(_NORMAL.search(sample))
