"""Protein changes and their classes, in HGVS and the forms that annotators write."""

import re
from enum import StrEnum
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._mutations.arrow import TEXT, Columns, first_of, map_distinct


class MutationClass(StrEnum):
    """In the order in which one wins, when a consequence joins several."""

    FRAMESHIFT = "frameshift"
    NONSENSE = "nonsense"
    MISSENSE = "missense"
    INFRAME = "inframe"
    SILENT = "silent"
    OTHER = "other"


# Matched against each term in lower case, with all but its letters removed. Short words are
# anchored, since Pathogenic holds "genic", Neutral "utr" and Alternate "rna".
_CLASS_WORDS = {
    MutationClass.FRAMESHIFT: r"(deletion|insertion|complex)?frameshift.*",
    MutationClass.NONSENSE: r"(substitution)?nonsense(mutation|variant|snv)?|stopgain.*",
    MutationClass.MISSENSE: r".*missense.*|nonsynonymous(snv|coding|variant)?",
    MutationClass.INFRAME: (
        r"(?!denovo).*inframe.*|nonframeshift.*|codon(changeplus.*|insertion|deletion)"
    ),
    MutationClass.SILENT: r"(substitution)?(coding)?silent.*|synonymous.*|stopretained.*",
    MutationClass.OTHER: (
        r"other|igr|(.*prime)?utr.*|(mature)?(l?i?nc|mi|sno?|[mrt])?rna(exonic|variant|gene)?"
        r"|.*(splic|intron|flank|(up|down)stream|int(er|ra)genic|noncoding|regulatory|bindingsite"
        r"|start|initiator|nonstop|stoplos|stopcodon|exonvariant|targetedregion|fusion).*"
    ),
}
_CLASS_PATTERNS = {name: re.compile(words) for name, words in _CLASS_WORDS.items()}
# These fit changes of several classes. ANNOVAR calls V600K a "nonframeshift substitution".
_VAGUE = re.compile(
    r"nonsynonymous(variant)?|(nonframeshift|inframe)(block)?substitution|inframealtering"
)


_CHANGE_TYPE = pa.struct(
    {"ref_aa": TEXT, "aa_position": pa.int32(), "alt_aa": TEXT, "implied": TEXT}
)

# Bio.Data.IUPACData lacks Ter, and importing Biopython would slow every read job.
_LETTERS = {
    "ALA": "A", "ARG": "R", "ASN": "N", "ASP": "D", "CYS": "C", "GLN": "Q", "GLU": "E", "GLY": "G",
    "HIS": "H", "ILE": "I", "LEU": "L", "LYS": "K", "MET": "M", "PHE": "F", "PRO": "P", "SER": "S",
    "THR": "T", "TRP": "W", "TYR": "Y", "VAL": "V", "SEC": "U", "PYL": "O", "TER": "*", "XAA": "?",
}  # fmt: skip
_STANDARD = "ACDEFGHIKLMNPQRSTVWY"
_RESIDUES = _STANDARD + "UO*"

_POSITION = r"(?P<position>[1-9][0-9]{0,8})"
_HGVS = re.compile(rf"(?P<ref>[A-Za-z*]*|-){_POSITION}(?P<span>_[A-Za-z*?]*[0-9]+)?(?P<rest>.*)")
_REPLACEMENT = re.compile(r"(?P<ref>[A-Z*]*|-)>(?P<alt>[A-Z*]*|-)", re.IGNORECASE)
_INDEL = re.compile(r"(?:in_frame_)?(delins|del|ins|dup)(.*)|\[[0-9]+\]", re.IGNORECASE)
_FRAMESHIFT = re.compile(r"([A-Za-z*]*?)fs(?:(?:\*|Ter|X)?[0-9?]*)", re.IGNORECASE)
_PREFIX = re.compile(r"(?<![A-Za-z0-9])p\.|^\.|^p(?=[A-Z][a-z]{0,2}[0-9])|^P\.")
_SEPARATOR = re.compile("[,;|/]")
_SOLID = re.compile(r"p\.((?:[A-Z0-9_*?>=]|fs|del|ins|dup|splice)+)(?<!STOP)")
_CODING = re.compile(r"\(?\b[cg]\.[-*\d][^\s/;,]*")
_EXON = re.compile(r"[A-Z0-9]*(?i:exon|ex\d)|e\d+(del|ins)")
_CODE = rf"(?:[A-Z*]|(?i:{'|'.join(_LETTERS)}))"
_START = re.compile(rf"{_CODE}\d+(?:{_CODE}|[=?]|(?:{_CODE}?fs|_|>|del|ins|dup|{_CODE}ext).*)?")
_CONTINUATION = re.compile(rf"{_CODE}|[=>]|(?:{_CODE}?fs|_|>|ins|delins).*|del|dup|[A-Z]{{2}}")
_GENE = re.compile(rf"^(?!{_CODE}\d+_)[A-Z][A-Z0-9-]+[-_](?={_CODE}\d+\D)")
# As reports and papers spell the parts of a change, and as HGVS does.
_SPELLINGS = (
    ("[\u200b\ufeff]", ""),
    ("%3[Dd]", "="),
    (r"(?i:stop)|(?<=\d)Te?rm\b", "*"),
    ("-+>|\u2192", ">"),
    (r"(?i)(?<=\d) ?frame.?shift", "fs"),
    (rf"\b({_CODE}\d+)[-\u2013]({_CODE}\d+)(?= ?(?:del|ins|dup|>))", r"\1_\2"),
    (rf"(?:\bdel|\u0394) ?({_CODE}\d+)[-_\u2013]({_CODE}\d+)$", r"\1_\2del"),
    (rf"(?:\bdel|\u0394) ?({_CODE}\d+)$", r"\1del"),
)
_PLAIN_CODE = "|".join(
    [f"[{_STANDARD}]", *(code.title() for code, letter in _LETTERS.items() if letter in _STANDARD)]
)
_PLAIN = (
    rf"^(?:p\.)?(?P<ref>{_PLAIN_CODE}){_POSITION}"
    rf"(?P<rest>{_PLAIN_CODE}|[*=]|(?:{_PLAIN_CODE})?fs(?:\*[0-9]+)?|del|_splice)$"
)


@lru_cache(maxsize=4096)
def classify(text: str) -> MutationClass | None:
    """The class that `text` names, or None if it leaves that to the protein change."""
    terms = _terms(text)
    for name, pattern in _CLASS_PATTERNS.items():
        if any(map(pattern.fullmatch, terms)):
            return name
    return None


def is_vague(text: str) -> bool:
    """Whether the protein change, if there is one, tells the class better than `text` does."""
    return any(map(_VAGUE.fullmatch, _terms(text)))


def _terms(text: str) -> list[str]:
    return [re.sub("[^a-z]", "", term) for term in re.split("[&,;+|]", text.lower())]


class Change(NamedTuple):
    """What a change says of its first affected residue, and the class that its form implies."""

    ref_aa: str | None = None
    aa_position: int | None = None
    alt_aa: str | None = None
    implied: MutationClass | None = None


def parse_changes(cells: pa.Array) -> Columns:
    """`parse_change` for a column, as one column per field of `Change`.

    Most changes differ from a few hundred others only in their position, which Arrow reads.
    """
    plain = pc.extract_regex(cells, _PLAIN)
    ref, position, rest = plain.flatten()
    at_one = pc.binary_join_element_wise(ref, rest, pa.scalar("1", TEXT))
    parsed = map_distinct(first_of(at_one, cells), parse_change, _CHANGE_TYPE)
    fields = dict(zip(Change._fields, parsed.flatten(), strict=True))
    return fields | {"aa_position": first_of(position.cast(pa.int32()), fields["aa_position"])}


@lru_cache(maxsize=4096)
def parse_change(text: str) -> Change:
    """Read one change. Text that is no protein change gives an empty `Change`, never an error."""
    bare = _bare(text)
    if _EXON.match(bare):
        return Change()
    if bare == "=":
        return Change(implied=MutationClass.SILENT)
    match = _HGVS.fullmatch(bare)
    if not match:
        return Change()
    ref, position, rest = match["ref"], int(match["position"]), match["rest"]
    if not ref and (replacement := _REPLACEMENT.fullmatch(rest)):
        # Without `p.` or a range, 35G>A is a change of bases.
        if not match["span"] and "p." not in text.lower():
            return Change()
        return _replaced(_run(replacement["ref"]), position, _run(replacement["alt"]))
    # Oncotator's p.ARG12fs starts at A-R-G; only P.ARG12FS, all in one case, means arginine.
    first = _residue(_letters(ref, any_case=bare.isupper() or bare.islower())[:1])
    if shift := _FRAMESHIFT.fullmatch(rest):
        alt = _residue(_letters(shift[1], any_case=True)[:1])
        return Change(first, position, alt, MutationClass.FRAMESHIFT)
    if rest.lower() == "_splice":
        return Change(None if ref in "Xx" else first, position, None, MutationClass.OTHER)
    if "ext" in rest.lower() or "?" in rest + (match["span"] or ""):
        return Change(first, position, None, MutationClass.OTHER)
    if indel := _INDEL.fullmatch(rest):
        return _indel(first, position, match["span"], (indel[1] or "").lower(), indel[2] or "")
    if match["span"] and (inserted := re.fullmatch(r">([A-Za-z*]+)", rest)):
        return _indel(first, position, match["span"], "delins", inserted[1])
    if match["span"]:
        return Change(first, position, None, MutationClass.SILENT) if rest == "=" else Change()
    return _substitution(ref, position, rest)


def without_genes(changes: pa.Array, genes: pa.Array) -> pa.Array:
    """KRASG12D is G12D in a row of KRAS. In any other, it replaces five residues with one."""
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


def _substitution(ref: str, position: int, alt: str) -> Change:
    # A lone `e3` is an exon, and a lone number could be anything.
    if not ref or (not alt and ref.islower()) or not re.fullmatch(r"[A-Za-z*]*|=|>[A-Za-z*]+", alt):
        return Change()
    ref = _letters(ref, any_case=True)
    if not alt:  # V600 names no new residue: only a stated class can say what happened there.
        return Change(_residue(ref[:1]), position) if set(ref) <= set(_RESIDUES) else Change()
    alt = ref if alt == "=" else _letters(alt.lstrip(">"), any_case=True)
    if "?" in ref + alt:
        return Change(_residue(ref[:1]), position, None, MutationClass.OTHER)
    return _replaced(ref, position, alt) if set(ref + alt) <= set(_RESIDUES) else Change()


def _indel(first: str | None, position: int, span: str | None, kind: str, text: str) -> Change:
    inserted = _letters(text)
    if "ins" in kind and "*" in inserted:
        return Change(first, position, None, MutationClass.NONSENSE)
    if kind == "delins":
        end = int(re.sub(r"[^0-9]", "", span)[:10]) if span else position
        if len(inserted) == end - position + 1 and inserted.isalpha():
            last = _letters(re.sub(r"[^A-Za-z]", "", span or ""))
            if first and len(first + last) == len(inserted):  # Every old residue is named.
                return _replaced(first + last, position, inserted)
            return Change(first, position, _residue(inserted[0]), MutationClass.MISSENSE)
    return Change(first, position, None, MutationClass.INFRAME)


def _replaced(ref: str, position: int, alt: str) -> Change:
    """The residues `ref`, from `position` on, become `alt`."""
    if ref == alt:
        return Change(_residue(ref[:1]), position, _residue(ref[:1]), MutationClass.SILENT)
    kept = 0
    while kept < len(ref) - 1 and ref[kept] == alt[kept : kept + 1]:
        kept += 1
    if "*" in ref:
        implied = MutationClass.OTHER
    elif "*" in alt:
        implied = MutationClass.NONSENSE
    elif len(ref) != len(alt):
        implied = MutationClass.INFRAME
    else:
        implied = MutationClass.MISSENSE
    new = _residue(alt[kept : kept + 1]) if len(ref) == len(alt) else None
    return Change(_residue(ref[kept : kept + 1]), position + kept, new, implied)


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
