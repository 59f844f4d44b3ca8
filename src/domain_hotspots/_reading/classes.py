"""The classes of mutation, and the words that MAF, Sequence Ontology and ANNOVAR use for them."""

import re
from enum import StrEnum


class MutationClass(StrEnum):
    """In the order in which one wins, when a consequence joins several."""

    FRAMESHIFT = "frameshift"
    NONSENSE = "nonsense"
    MISSENSE = "missense"
    INFRAME = "inframe"
    SILENT = "silent"
    OTHER = "other"


# Matched against each term in lower case, with all but its letters removed.
_WORDS = {
    MutationClass.FRAMESHIFT: r"(deletion|insertion|complex)?frameshift.*",
    MutationClass.NONSENSE: r"(substitution)?nonsense(mutation|variant|snv)?|stopgain.*",
    MutationClass.MISSENSE: r".*missense.*|nonsynonymous(snv|coding|variant)?",
    MutationClass.INFRAME: r"(?!denovo).*inframe.*|nonframeshift.*",
    MutationClass.SILENT: r"(substitution)?(coding)?silent.*|synonymous.*|stopretained.*",
    MutationClass.OTHER: (
        r"other|igr|.*(splic|intron|utr|flank|stream|genic|rna|noncoding|regulatory|binding"
        r"|start|initiator|nonstop|stoplos|stopcodon|exonvariant|targetedregion|fusion).*"
    ),
}
_PATTERNS = {name: re.compile(words) for name, words in _WORDS.items()}


def classify(text: str) -> MutationClass | None:
    """The class that `text` names, or None if it leaves that to the protein change."""
    terms = [re.sub("[^a-z]", "", term) for term in re.split("[&,;+|]", text.lower())]
    for name, pattern in _PATTERNS.items():
        if any(map(pattern.fullmatch, terms)):
            return name
    return None
