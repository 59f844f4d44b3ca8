"""Translating the rows that have only a chromosome, a position and alleles."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import pandas as pd
from Bio.Seq import complement, translate

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._placing.fates import Fate
from domain_hotspots._reading.classes import MutationClass
from domain_hotspots._reference.annotation import Annotation, Transcript
from domain_hotspots._reference.genome import Genome
from domain_hotspots._reference.names import BUILD_BY_CHROMOSOME_1, fold_chromosome
from domain_hotspots._reference.translations import Translation, as_table

EFFECT_COLUMNS = [
    "gene",
    "gene_id",
    "transcript",
    "class",
    "change",
    "ref_aa",
    "position",
    "alt_aa",
]
_BASES = re.compile("[ACGT]+")
# On the wrong build three bases in four differ, and the fourth matches by chance.
_WRONG_BUILD_SHARE, _WRONG_BUILD_ROWS = 0.25, 3
_BEYOND_ANY_CHROMOSOME = 2**31 - 2**20
_VERTEBRATE_MITOCHONDRIAL = 2


class _Row(NamedTuple):
    place: int
    file: str
    sample: str
    chromosome: str
    start: int
    ref: str
    alt: str

    @property
    def end(self) -> int:
        return self.start + max(len(self.ref), 1) - 1

    @property
    def new_bases(self) -> dict[int, str]:
        pairs = enumerate(zip(self.ref, self.alt, strict=True), self.start)
        return {position: new for position, (old, new) in pairs if old != new}


class Translated(NamedTuple):
    effects: pd.DataFrame
    """EFFECT_COLUMNS for each row and transcript, with the row's place as the index."""
    translations: pd.DataFrame
    fates: dict[int, Fate]
    """For each row that has no effect."""


class Translator:
    def __init__(self, genome: StrPath, annotation: StrPath) -> None:
        self._genome, self._annotation = Genome(genome), Annotation(annotation)
        self._coding = cache(self._genome.coding_sequence)

    def translate(self, table: pd.DataFrame, relied_on: set[str]) -> Translated:
        """A wrong build is an error in the files `relied_on`, and a fate in the others."""
        fates: dict[int, Fate] = {}
        sound: list[_Row] = []
        for file, own in table.groupby("file", observed=True):
            rows = _rows(own)
            found = {row.place: fate for row in rows if (fate := self._fate(row))}
            if fault := self._wrong_build(own, rows, found):
                if file in relied_on:
                    raise UserError(
                        f"{file!s}: {fault}. Its coordinates are likely on another genome build "
                        f"(GRCh37 or GRCh38) than {self._genome.path}. Set 'reference.genome' and "
                        "'reference.annotation' to the file's build."
                    )
                found = dict.fromkeys(own.index, Fate.REFERENCE_BASE_MISMATCH)
            fates |= found
            sound += [row for row in rows if row.place not in found]

        in_sample: dict[tuple[str, str, str], dict[int, str]] = defaultdict(dict)
        for row in sound:
            in_sample[row.file, row.sample, row.chromosome] |= row.new_bases
        places, effects = [], []
        used: dict[Transcript, None] = {}
        for row in sound:
            bases = in_sample[row.file, row.sample, row.chromosome]
            near = {at: bases[at] for at in range(row.start - 2, row.end + 3) if at in bases}
            for each in self._annotation.coding_at(row.chromosome, row.start, row.end):
                if effect := _effect_on(each, self._coding(each), row.new_bases, near):
                    places.append(row.place)
                    effects.append((each.gene, each.gene_id, each.name, *effect))
                    used[each] = None
            if places[-1:] != [row.place]:
                fates[row.place] = Fate.NOT_CODING
        translations = [
            Translation(t.name, t.gene_id, translated(self._coding(t), t).removesuffix("*"))
            for t in used
        ]
        return Translated(
            pd.DataFrame(effects, places, EFFECT_COLUMNS), as_table(translations), fates
        )

    def _fate(self, row: _Row) -> Fate | None:
        if row.start > _BEYOND_ANY_CHROMOSOME:
            return Fate.OUTSIDE_GENOME
        found = self._genome.bases(row.chromosome, row.start, row.end)
        if len(found) <= row.end - row.start:
            return Fate.OUTSIDE_GENOME
        if _BASES.fullmatch(row.ref) and found != row.ref:
            return Fate.REFERENCE_BASE_MISMATCH
        if not self._annotation.coding_at(row.chromosome, row.start, row.end):
            return Fate.NOT_CODING
        is_plain = _BASES.fullmatch(row.ref) and _BASES.fullmatch(row.alt)
        if not is_plain or len(row.ref) != len(row.alt) or row.ref == row.alt:
            return Fate.NOT_A_SUBSTITUTION
        return None

    def _wrong_build(
        self, table: pd.DataFrame, rows: list[_Row], fates: dict[int, Fate]
    ) -> str | None:
        stated = set(table["build"].dropna()) & set(BUILD_BY_CHROMOSOME_1.values())
        if self._genome.build and (others := stated - {self._genome.build}):
            return f"says that it is on {min(others)}, but the genome is {self._genome.build}"
        checked = [
            fates.get(row.place) == Fate.REFERENCE_BASE_MISMATCH
            for row in rows
            if _BASES.fullmatch(row.ref) and fates.get(row.place) != Fate.OUTSIDE_GENOME
        ]
        if sum(checked) >= max(_WRONG_BUILD_ROWS, _WRONG_BUILD_SHARE * len(checked)):
            return f"{sum(checked):,} of {len(checked):,} reference bases differ from the genome"
        return None


def _rows(table: pd.DataFrame) -> list[_Row]:
    text = table[["file", "sample", "chromosome", "ref_allele", "alt_allele"]].astype("str")
    file, sample, chromosome, ref, alt = (text[name].fillna("").tolist() for name in text)
    columns = file, sample, map(fold_chromosome, chromosome), table["start"].tolist(), ref, alt
    return list(map(_Row, table.index, *columns))


class Effect(NamedTuple):
    """It describes the first residue that changes."""

    kind: str
    change: str
    ref_aa: str
    position: int
    alt_aa: str


def translated(bases: str, transcript: Transcript) -> str:
    return translate(bases, _VERTEBRATE_MITOCHONDRIAL if transcript.chromosome == "MT" else 1)


def _effect_on(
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
