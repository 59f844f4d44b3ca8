"""Protein changes, in HGVS and the forms that annotators write.

Every form that keeps the reading frame is read as one thing: from `aa_position` on, some residues
are replaced by others. That is its `edit`, written `old>new`. In `old`, a dot is a residue that the
text does not name. In `new`, `=` is all of `old` again, and `?` is residues that it does not name.

    E746_A750del    E...A>        Y772_A775dup        Y..A>==
    p.ELREA746del   ELREA>        A775_G776insYVMA    A>=YVMA

One residue for one needs no edit. Spellings of one event become one only when the edit is applied
to the protein, in `_mapping.edits`.
"""

import re
from enum import StrEnum
from functools import lru_cache
from itertools import takewhile
from string import ascii_letters, digits
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._io.cells import TEXT, Columns, blank, first_of, map_distinct


class MutationClass(StrEnum):
    """In the order in which one wins, when a consequence joins several."""

    FRAMESHIFT = "frameshift"
    NONSENSE = "nonsense"
    MISSENSE = "missense"
    INFRAME = "inframe"
    SILENT = "silent"
    OTHER = "other"


UNNAMED, AGAIN, UNKNOWN = ".", "=", "?"

_CHANGE_TYPE = pa.struct(
    {"ref_aa": TEXT, "aa_position": pa.int32(), "alt_aa": TEXT, "implied": TEXT, "edit": TEXT}
)
# More residues than titin has.
_LONGEST_SPAN = 50_000

# Bio.Data.IUPACData lacks Ter, and importing Biopython would slow every read job.
_LETTERS = {
    "ALA": "A", "ARG": "R", "ASN": "N", "ASP": "D", "CYS": "C", "GLN": "Q", "GLU": "E", "GLY": "G",
    "HIS": "H", "ILE": "I", "LEU": "L", "LYS": "K", "MET": "M", "PHE": "F", "PRO": "P", "SER": "S",
    "THR": "T", "TRP": "W", "TYR": "Y", "VAL": "V", "SEC": "U", "PYL": "O", "TER": "*", "XAA": "?",
}  # fmt: skip
_STANDARD = "ACDEFGHIKLMNPQRSTVWY"
_RESIDUES = _STANDARD + "UO*"

_POSITION = r"(?P<position>[1-9][0-9]{0,8})"
_HGVS = re.compile(
    rf"(?P<ref>[A-Za-z*]*|-){_POSITION}(?:_(?P<last>[A-Za-z*?]*)(?P<end>[0-9]{{1,9}}))?(?P<rest>.*)"
)
_REPLACEMENT = re.compile(r"(?P<ref>[A-Z*]*|-)>(?P<alt>[A-Z*]*|-)", re.IGNORECASE)
# What follows del or dup only repeats the old residues, or counts them. Those may spell INS.
_INDEL = r"(?:in_frame_)?(?:(?P<kind>del|dup)(?P<old>.*?))??(?:(?P<ins>[Ii]ns|>)(?P<new>.*))?"
_COPIES = re.compile(r"\[[0-9]+\]")
# cBioPortal writes X224_sice, having dropped the p and the l.
_SPLICE = re.compile(r"_?s(?:pl?|(?:pl)?ic.*)", re.IGNORECASE)
# An allele's changes stand in brackets. One that starts with an unchanged residue may lack them.
_ALLELES = re.compile(r"(?:^|(?<![cg])[.:\s])\(?(\[.*[;,].*\]|\w+=\)?;[^.]*$)")
# insFS inserts two residues.
_FRAMESHIFT = re.compile(
    r"(?!(?-i:(?:del|ins|dup)[^f]*$))([A-Za-z*]*?)fs(?:(?:\*|Ter|X)?[0-9?]*)", re.IGNORECASE
)
_PREFIX = re.compile(r"(?<![A-Za-z0-9])p\.|^\.|^p(?=[A-Z][a-z]{0,2}[0-9])|^P\.")
_SEPARATOR = re.compile("[,;|/]")
_SOLID = re.compile(r"p\.((?:[A-Z0-9_*?>=]|fs|del|ins|dup|splice)+)(?<!STOP)")
_CODING = re.compile(r"\(?\b[cg]\.[-*\d][^\s/;,]*")
_EXON = re.compile(r"[A-Z0-9]*(?i:exon|ex\d)|e\d+(del|ins)")
_CODE = rf"(?:[A-Z*]|(?i:{'|'.join(_LETTERS)}))"
_START = re.compile(rf"{_CODE}\d+(?:{_CODE}|[=?]|(?:{_CODE}?fs|_|>|del|ins|dup|{_CODE}ext).*)?")
_CONTINUATION = re.compile(
    rf"{_CODE}|[=>]|(?:{_CODE}?fs|_|>|ins|delins|(?i:splic)).*|del|dup|[A-Z]{{2}}"
)
_GENE = re.compile(rf"^(?!{_CODE}\d+_)[A-Z][A-Z0-9-]+[-_](?={_CODE}\d+\D)")
# As reports and papers spell the parts of a change, and as HGVS does.
_SPELLINGS = (
    ("[\u200b\ufeff]", ""),
    ("%3[Dd]", "="),
    (r"(?i:stop)|(?<=\d)Te?rm\b", "*"),
    ("-+>|\u2192", ">"),
    ("(?<=ins) (?=[A-Z]+$)", ""),
    (r"(?i)(?<=\d) ?frame.?shift", "fs"),
    (rf"\b({_CODE}\d+)[-\u2013]({_CODE}\d+)(?= ?(?:del|ins|dup|>))", r"\1_\2"),
    (rf"(?:\bdel|\u0394) ?({_CODE}\d+)[-_\u2013]({_CODE}\d+)$", r"\1_\2del"),
    (rf"(?:\bdel|\u0394) ?({_CODE}\d+)$", r"\1del"),
)
_PLAIN_CODE = "|".join(
    [f"[{_STANDARD}]", *(code.title() for code, letter in _LETTERS.items() if letter in _STANDARD)]
)
_PLAIN = (
    rf"^(?:p\.)?(?:{_PLAIN_CODE}){_POSITION}"
    rf"(?:{_PLAIN_CODE}|[*=]|(?:{_PLAIN_CODE})?fs(?:\*[0-9]+)?|del|_splice)$"
)
_BUT_DIGITS = ascii_letters + ".*=_"


class Change(NamedTuple):
    """What a change says of its first residue, the class that its form implies, and its edit."""

    ref_aa: str | None = None
    aa_position: int | None = None
    alt_aa: str | None = None
    implied: MutationClass | None = None
    edit: str | None = None


def parse_changes(cells: pa.Array) -> Columns:
    """`parse_change` for a column, as one column per field of `Change`.

    Most changes differ from a few hundred others only in their position, which Arrow reads.
    """
    plain = blank(cells, pc.invert(pc.match_substring_regex(cells, _PLAIN)))
    # Trimming takes a third of the time that the pattern's groups would.
    to_position = pc.ascii_rtrim(pc.ascii_rtrim(plain, digits), _BUT_DIGITS)
    position = pc.ascii_ltrim(to_position, _BUT_DIGITS)
    rest = pc.ascii_ltrim(pc.ascii_ltrim(plain, _BUT_DIGITS), digits)
    at_one = pc.binary_join_element_wise(pc.ascii_rtrim(to_position, digits), rest, "1")
    parsed = map_distinct(first_of(at_one, cells), parse_change, _CHANGE_TYPE)
    fields = dict(zip(Change._fields, parsed.flatten(), strict=True))
    return fields | {"aa_position": first_of(position.cast(pa.int32()), fields["aa_position"])}


@lru_cache(maxsize=4096)
def parse_change(text: str) -> Change:
    """Read one change. Text that is no protein change gives an empty `Change`, never an error."""
    if changes := _listed(text):
        order = [*MutationClass, None]
        return min(changes, key=lambda each: order.index(each.implied))
    bare = _bare(text)
    if bare == "=":
        return Change(implied=MutationClass.SILENT)
    match = _HGVS.fullmatch(bare)
    if not match or _EXON.match(bare):
        return Change()
    ref, position, rest = match["ref"], int(match["position"]), match["rest"]
    if not ref and (replacement := _REPLACEMENT.fullmatch(rest)):
        # Without `p.` or a range, 35G>A is a change of bases.
        if not match["end"] and "p." not in text.lower():
            return Change()
        if old := _run(replacement["ref"]):
            return _replaced(position, old, _run(replacement["alt"]))
    # Oncotator's p.ARG12fs starts at A-R-G; only P.ARG12FS, all in one case, means arginine.
    old = _letters(ref, any_case=bare.isupper() or bare.islower())
    first = _residue(old[:1])
    if shift := _FRAMESHIFT.fullmatch(rest):
        alt = _residue(_letters(shift[1].removeprefix("delins"), any_case=True)[:1])
        return Change(first, position, alt, MutationClass.FRAMESHIFT)
    if _SPLICE.fullmatch(rest):
        return Change(None if ref in "Xx" else first, position, None, MutationClass.OTHER)
    if "ext" in rest.lower() or "?" in rest + (match["last"] or ""):
        return Change(first, position, None, MutationClass.OTHER)
    indel = re.fullmatch(_INDEL, rest) or re.fullmatch(_INDEL, rest, re.IGNORECASE)
    if (indel and rest and (match["end"] or rest[0] != ">")) or _COPIES.fullmatch(rest):
        return _indel(match, old, indel)
    if match["end"]:
        return Change(first, position, None, MutationClass.SILENT) if rest == "=" else Change()
    return _substitution(ref, position, rest)


def without_genes(changes: pa.Array, genes: pa.Array) -> pa.Array:
    """KRASG12D is G12D in a row of KRAS. In any other, it replaces five residues with one."""
    if not pc.starts_with(changes, "p.").false_count:
        return changes
    is_suspect = pc.match_substring_regex(changes, r"^[A-Z][A-Z0-9-]+[A-Z][a-z]{0,2}[0-9]")
    if not is_suspect.true_count:
        return changes

    def without_gene(both: str) -> str | None:
        gene, _, change = both.partition("\n")
        rest = change.removeprefix(gene)
        is_code = re.match(rf"{_CODE}\d", change)  # ARG175HIS, in a row of AR.
        return rest if not is_code and _START.fullmatch(rest) else None

    pairs = pc.binary_join_element_wise(genes, pc.if_else(is_suspect, changes, None), "\n")
    return first_of(map_distinct(pairs, without_gene), changes)


def compose_change(positions: str, amino_acids: str) -> str | None:
    """Write VEP's `Protein_position` (600/766, 12-13) and `Amino_acids` (V/E, V) as a change."""
    match = re.match(r"[0-9]+", positions)
    if not match:
        return None
    start = int(match[0])
    ref, _, alt = amino_acids.partition("/")
    if alt.endswith("X"):
        return f"p.{ref[:1]}{start}fs"
    if ref == "-":
        return f"p.{start}_{start + 1}ins{alt}"
    if len(ref) == len(alt or ref) == 1 and "-" not in amino_acids:
        return f"p.{ref}{start}{alt or '='}"
    return f"p.{start}_{start + max(len(ref) - 1, 1)}{ref}>{alt or ref}"


def _bare(text: str) -> str:
    """The first change in `text`, without its gene, accession, `p.`, parentheses and remarks."""
    if match := _SOLID.fullmatch(text):
        return match[1]
    text = text.strip()
    for spelling, standard in _SPELLINGS:
        text = re.sub(spelling, standard, text)
    prefix = _PREFIX.search(text)
    text = text[prefix.end() :] if prefix else _CODING.sub("", text).rpartition(":")[2]
    text = _GENE.sub("", _SEPARATOR.split(text.strip(" (/;,"))[0])
    before, _, remark = text.partition("(")
    words = (
        (before if _START.fullmatch(before.strip()) else f"{before} {remark}")
        .replace(")", " ")
        .split()
    )
    starts = [n for n, word in enumerate(words) if _START.fullmatch(word)]
    if starts:  # A gene's symbol, such as B2M, can look like a change, and comes before it.
        first, *rest = words[starts[0 if prefix else -1] :]
        words = [first, *takewhile(_CONTINUATION.fullmatch, rest)]
    text = "".join(words)
    return text.removeprefix("[").removesuffix("]") if text.startswith("[") else text


def lists_several(text: str) -> bool:
    """Whether an allele's list changes the protein in several places, of which one is read."""
    return sum(each.implied is not MutationClass.SILENT for each in _listed(text)) > 1


def _listed(text: str) -> list[Change]:
    """The changes of an allele's list, if `text` is one. Those that touch are one edit."""
    if not (listed := _ALLELES.search(text)):
        return []
    parts = re.split("[;,]", re.sub(r"[][()\s]|p\.", "", listed[1]))
    changes = [each for part in parts if (each := parse_change(f"p.{part}")).aa_position]
    joined: list[Change] = []
    for change in sorted(set(changes), key=lambda each: (each.aa_position, changes.index(each))):
        before, after = _named_edit(joined[-1]) if joined else None, _named_edit(change)
        if before and after and before[0] + len(before[1]) == after[0]:
            joined[-1] = _replaced(before[0], before[1] + after[1], before[2] + after[2])
        else:
            joined.append(change)
    return joined


def _named_edit(change: Change) -> tuple[int, str, str] | None:
    """The position, the old residues and the new ones, if the change names all that are new."""
    if change.aa_position is None or change.implied is MutationClass.FRAMESHIFT:
        return None
    if change.edit:
        old, new = change.edit.split(">")
        new = new.replace(AGAIN, old)
        return None if {UNNAMED, UNKNOWN} & set(new) else (change.aa_position, old, new)
    if change.ref_aa and change.alt_aa:
        return change.aa_position, change.ref_aa, change.alt_aa
    return None


def _substitution(ref: str, position: int, alt: str) -> Change:
    # A lone `e3` is an exon, and a lone number could be anything.
    if not ref or (not alt and ref.islower()) or not re.fullmatch(r">?[A-Za-z*]*|=|-", alt):
        return Change()
    old = _letters(ref, any_case=True)
    new = old if alt == "=" else _letters(alt.lstrip(">"), any_case=True)
    # V600 and V600mut name no new residue: only a stated class can say what happened there.
    if not alt.strip(">") or (len(new) == len(alt) > 1 and not alt.isupper()):
        return Change(_residue(old[:1]), position) if set(old) <= set(_RESIDUES) else Change()
    if "?" in old + new:
        return Change(_residue(old[:1]), position, None, MutationClass.OTHER)
    if not set(old + new) <= set(_RESIDUES):
        return Change()
    if not old:  # SnpEff's -770ASV inserts before residue 770.
        return _replaced(position - 1, UNNAMED, AGAIN + new) if new and position > 1 else Change()
    return _replaced(position, old, new)


def _indel(match: re.Match[str], old: str, indel: re.Match[str] | None) -> Change:
    """`old` holds the residues before the first number. Without `indel`, it is a repeat's count."""
    position, is_coded = int(match["position"]), len(old) < len(match["ref"])
    size = int(match["end"]) - position + 1 if match["end"] else max(len(old), 1)
    if not 0 < size <= _LONGEST_SPAN:
        return Change()
    last = _letters(match["last"] or "", is_coded)
    old = (old.ljust(size - len(last), UNNAMED) + last)[:size]
    if not indel:
        return _replaced(position, old, AGAIN + UNKNOWN)

    repeated = _letters(indel["old"] or "", is_coded)
    if not match["end"] and len(repeated) > size and set(repeated) <= set(_RESIDUES):
        old = old.ljust(len(repeated), UNNAMED)
    new = _letters(indel["new"] or "", is_coded)
    if indel["ins"] and not (indel["new"] and set(new) <= set(_RESIDUES)):
        new = UNKNOWN
    kind = (indel["kind"] or indel["ins"] or "").lower()
    if kind == "ins":
        return _replaced(position, old[0], AGAIN + new)
    return _replaced(position, old, AGAIN * 2 + new if kind == "dup" else new) if kind else Change()


def _replaced(position: int, old: str, new: str) -> Change:
    """The residues `old`, from `position` on, become `new`."""
    old = re.sub(f"[^{_RESIDUES}]", UNNAMED, old)
    if old == new:
        return Change(_residue(old[0]), position, _residue(old[0]), MutationClass.SILENT)
    # The change is placed by its first residue, so that one is left a name.
    while old[0] == new[:1] and old[1:2] not in ("", UNNAMED):
        position, old, new = position + 1, old[1:], new[1:]
    is_even = len(old) == len(new) and not {AGAIN, UNKNOWN} & set(new)
    if "*" in old:
        implied = MutationClass.OTHER
    elif "*" in new:
        implied = MutationClass.NONSENSE
    else:
        implied = MutationClass.MISSENSE if is_even else MutationClass.INFRAME
    edit = None if is_even and len(old) == 1 else f"{old}>{new}"
    alt = _residue(new[0]) if is_even and new[0] != old[0] else None
    return Change(_residue(old[0]), position, alt, implied, edit)


@lru_cache(maxsize=4096)
def _letters(text: str, any_case: bool = False) -> str:
    """One-letter codes for a run of one- or three-letter codes."""
    codes = re.findall(r"\*|[^*]{1,3}", text)
    known = all(code == "*" or code.upper() in _LETTERS for code in codes)
    if known and (any_case or all(code == code.title() for code in codes)):
        return "".join(_LETTERS.get(code.upper(), code) for code in codes)
    return _run(text)


def _run(letters: str) -> str:
    return letters.upper().replace("X", "*").replace("-", "")


def _residue(letter: str) -> str | None:
    return letter if len(letter) == 1 and letter in _RESIDUES else None
