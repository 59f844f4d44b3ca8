"""The classes of mutation, and the words that MAF, Sequence Ontology and ANNOVAR use for them."""

import re
from enum import StrEnum
from functools import lru_cache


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
_WORDS = {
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
_PATTERNS = {name: re.compile(words) for name, words in _WORDS.items()}
# These fit changes of several classes. ANNOVAR calls V600K a "nonframeshift substitution".
_VAGUE = re.compile(
    r"nonsynonymous(variant)?|(nonframeshift|inframe)(block)?substitution|inframealtering"
)


@lru_cache(maxsize=4096)
def classify(text: str) -> MutationClass | None:
    """The class that `text` names, or None if it leaves that to the protein change."""
    terms = _terms(text)
    for name, pattern in _PATTERNS.items():
        if any(map(pattern.fullmatch, terms)):
            return name
    return None


def is_vague(text: str) -> bool:
    """Whether the protein change, if there is one, tells the class better than `text` does."""
    return any(map(_VAGUE.fullmatch, _terms(text)))


def _terms(text: str) -> list[str]:
    return [re.sub("[^a-z]", "", term) for term in re.split("[&,;+|]", text.lower())]
