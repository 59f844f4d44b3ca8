"""From a file's cleaned text to typed columns."""

import re
from collections.abc import Mapping

import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._reading.arrays import (
    TEXT,
    Columns,
    blank,
    clean,
    integers,
    map_distinct,
    or_nulls,
    same,
    without,
)
from domain_hotspots._reading.changes import compose_change, parse_changes
from domain_hotspots._reading.classes import classify
from domain_hotspots._reading.evidence import read_evidence
from domain_hotspots._reading.fates import Fate
from domain_hotspots._reading.gene_dates import recover_genes

_UNKNOWN = ("__UNKNOWN__", "Unknown", "UNKNOWN", "unknown", "-")
_ALLELES = ("ref_allele", "alt_allele", "other_allele")
_AS_WRITTEN = ("sample", "listing", "filter", *_ALLELES)
_NOT_SOMATIC = {"germline", "loh", "wildtype"}
_BUILDS = {"GRCh37": r"grch37|hg19|b37|hs37|^37\b|^19$", "GRCh38": r"grch38|hg38|b38|hs38|^38\b"}


def gather(
    columns: Mapping[int, pa.Array], places: Mapping[str, list[int]], length: int
) -> Columns:
    """Each field's text: the first of its columns that says something."""
    text = {}
    for field, found in places.items():
        candidates = [clean(columns[place]) for place in found]
        if field not in _AS_WRITTEN:
            candidates = [without(cells, *_UNKNOWN) for cells in candidates]
        if field == "gene_id":
            candidates = [map_distinct(cells, _gene_id) for cells in candidates]
        text[field] = pc.coalesce(*candidates)
    return or_nulls(text, length)


def read_effects(text: Columns, classes: Mapping[str, str]) -> Columns:
    """What a mutation does to one transcript. `classes` holds the user's own words."""
    change, parsed = _change(text)
    own = {word.casefold(): name for word, name in classes.items()}
    stated = map_distinct(text["class"], lambda word: own.get(word.casefold()) or classify(word))
    says_something = pc.or_(text["class"].is_valid(), change.is_valid())
    unclear = pc.if_else(says_something, "other", pa.scalar(None, TEXT))
    lengths = pc.extract_regex(text["protein_position"], r"/(?P<length>\d+)$").flatten()[0]
    return {
        "gene": recover_genes(text["gene"], text["chromosome"]),
        "gene_id": pc.coalesce(text["gene_id"], map_distinct(text["hgnc_id"], _hgnc_id)),
        "class": pc.coalesce(stated, parsed.pop("implied"), unclear),
        "change": change,
        **parsed,
        "transcript": text["transcript"],
        "protein_length": integers(lengths, pa.int32()),
    }


def read_sites(text: Columns) -> Columns:
    """Where a mutation lies in the genome, and who has it."""
    ref, alt, other = (pc.ascii_upper(text[field]) for field in _ALLELES)
    return {
        "sample": text["sample"],
        "patient": text["patient"],
        "chromosome": text["chromosome"],
        "start": integers(text["start"], pa.int64()),
        "ref_allele": ref,
        # Either of a MAF's two tumour alleles may be the variant.
        "alt_allele": pc.coalesce(blank(alt, same(alt, ref)), other, alt),
        "build": map_distinct(text["build"], lambda name: find_build(name) or name),
        "filter": text["filter"],
        "center": text["center"],
        **read_evidence(text),
        "normal_sample": text["normal_sample"],
        "patient_from": text["patient_from"],
        "panel": text["panel"],
        "fate": map_distinct(text["status"], _fate_of_status),
    }


def find_build(text: str) -> str | None:
    found = [build for build, pattern in _BUILDS.items() if re.search(pattern, text.lower())]
    return found[0] if len(found) == 1 else None


def _change(text: Columns) -> tuple[pa.Array, Columns]:
    """The change as written, or else as its parts spell it, and what it says."""
    change = text["change"]
    if text["position"].null_count < len(change):
        position = integers(text["position"], pa.int32()).cast(TEXT)
        alt = text["alt_aa"].fill_null("")
        spelt = pc.binary_join_element_wise("p.", text["ref_aa"], position, alt, "")
        change = pc.coalesce(change, spelt)
    parsed = parse_changes(change)
    parts = pc.binary_join_element_wise(text["protein_position"], text["amino_acids"], "\n")
    parts = blank(parts, parsed["position"].is_valid())
    if parts.null_count < len(parts):
        composed = map_distinct(parts, lambda both: compose_change(*both.split("\n", 1)))
        rescued = parse_changes(composed)
        parsed = {name: pc.coalesce(rescued[name], cells) for name, cells in parsed.items()}
        change = pc.coalesce(change, composed)
    return change, parsed


def _gene_id(text: str) -> str | None:
    match = re.fullmatch(r"(ENS[A-Z]*G\d+|HGNC:\d+|[1-9]\d*)(\.\d+)?", text.upper())
    return match[1] if match else None


def _hgnc_id(text: str) -> str | None:
    """Older VEP writes a bare number, which would pass for an Entrez id."""
    return _gene_id("HGNC:" + text.upper().removeprefix("HGNC:"))


def _fate_of_status(status: str) -> Fate | None:
    return Fate.NOT_SOMATIC if status.lower() in _NOT_SOMATIC else None
