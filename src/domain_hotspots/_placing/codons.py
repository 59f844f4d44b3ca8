"""What substitutions of bases do to a transcript's protein."""

from collections.abc import Mapping
from typing import NamedTuple

from Bio.Seq import complement, translate

from domain_hotspots._reading.classes import MutationClass
from domain_hotspots._reference.annotation import Transcript

_VERTEBRATE_MITOCHONDRIAL = 2


class Effect(NamedTuple):
    """It describes the first residue that changes."""

    kind: str
    change: str
    ref_aa: str
    position: int
    alt_aa: str


def translated(bases: str, transcript: Transcript) -> str:
    return translate(bases, _VERTEBRATE_MITOCHONDRIAL if transcript.chromosome == "MT" else 1)


def effect_on(
    transcript: Transcript, coding: str, own: Mapping[int, str], others: Mapping[int, str]
) -> Effect | None:
    """The effect of the new bases `own`, by position, on the codons of `coding` that hold them.

    `others` are the sample's substitutions close by. Callers often write the two halves of a
    double substitution as two rows, and it is both together that make the codon.
    """
    changed = _in_frame(transcript, coding, own)
    if not changed:
        return None
    first, last = min(changed) // 3, max(changed) // 3
    changed = _in_frame(transcript, coding, others) | changed
    span = range(3 * first, 3 * last + 3)
    before = translated(coding[span.start : span.stop], transcript)
    after = translated("".join(changed.get(at, coding[at]) for at in span), transcript)

    differ = [index for index in range(len(before)) if before[index] != after[index]] or [0]
    index, end = differ[0], differ[-1]
    ref, position, alt = before[index], first + index + 1, after[index]
    if before == after:
        kind = MutationClass.SILENT
    elif "*" in before or "X" in before or (position == 1 and ref == "M"):
        kind = MutationClass.OTHER
    else:
        kind = MutationClass.NONSENSE if "*" in after else MutationClass.MISSENSE
    if index == end:
        change = f"p.{ref}{position}{'=' if ref == alt else alt}"
    else:
        change = f"p.{ref}{position}_{before[end]}{first + end + 1}delins{after[index : end + 1]}"
    return Effect(kind.value, change, ref, position, alt)


def _in_frame(transcript: Transcript, coding: str, bases: Mapping[int, str]) -> dict[int, str]:
    return {
        offset: complement(base) if transcript.is_reverse else base
        for position, base in bases.items()
        if (offset := transcript.offset(position)) is not None and offset < len(coding)
    }
