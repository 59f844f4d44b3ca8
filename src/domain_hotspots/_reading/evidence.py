"""The evidence for a call: reads in tumour and normal, and the frequency in the population."""

import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._reading.arrays import Columns, blank, numbers


def read_evidence(text: Columns) -> Columns:
    """What a file does not state is worked out from what it does, where that is possible."""
    tumour_depth, tumour_alt, tumour_vaf = _reads(text, "tumour")
    normal_depth, normal_alt, _ = _reads(text, "normal")
    frequency = numbers(text["population_af"])
    return {
        "tumour_depth": tumour_depth,
        "tumour_alt_reads": tumour_alt,
        "normal_depth": normal_depth,
        "normal_alt_reads": normal_alt,
        "tumour_vaf": tumour_vaf,
        "population_af": blank(frequency, pc.greater(frequency, 1)),
    }


def _reads(text: Columns, tissue: str) -> tuple[pa.Array, pa.Array, pa.Array]:
    """The depth, the reads with the variant, and their fraction."""
    depth, ref, alt = (numbers(text[f"{tissue}_{x}"]) for x in ("depth", "ref_reads", "alt_reads"))
    stated = _fractions(text[f"{tissue}_vaf"])
    if tissue == "tumour":  # Tables write a fraction of 0 where they could not measure it.
        stated = blank(stated, pc.equal(stated, 0))
    depth = pc.coalesce(depth, pc.add(ref, alt))
    alt = pc.coalesce(alt, pc.multiply(stated, depth))
    counted = pc.divide(alt, blank(depth, pc.equal(depth, 0)))
    vaf = pc.coalesce(stated, counted)
    return _counts(depth), _counts(alt), blank(vaf, pc.greater(vaf, 1))


def _fractions(cells: pa.Array) -> pa.Array:
    """A column is in percent if it has the sign, or if more than a stray value exceeds 1."""
    values = numbers(pc.utf8_rtrim(cells, "% "))
    above = pc.greater(values, 1)
    is_percent = 19 * above.true_count > above.false_count or pc.ends_with(cells, "%").true_count
    return pc.divide(values, pa.scalar(100, pa.float32())) if is_percent else values


def _counts(values: pa.Array) -> pa.Array:
    return pc.round(blank(values, pc.greater(values, 1e9))).cast(pa.int32())
