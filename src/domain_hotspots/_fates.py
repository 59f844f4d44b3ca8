"""What can become of a row, and which values of FILTER drop one."""

from __future__ import annotations

import re
from collections.abc import Collection
from enum import StrEnum
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd


class Fate(StrEnum):
    MALFORMED_ROW = "malformed_row"
    NO_SAMPLE = "no_sample"
    NOT_SOMATIC = "not_somatic"
    REJECTED = "rejected"
    NOT_IN_TUMOUR = "not_in_tumour"
    OTHER_TRANSCRIPT = "other_transcript"
    NOT_SELECTED = "not_selected"
    FAILED_FILTER = "failed_filter"
    UNUSABLE_COHORT = "unusable_cohort"
    OFF_PANEL = "off_panel"
    OTHER_CLASS = "other_class"
    NO_GENE = "no_gene"
    UNKNOWN_GENE = "unknown_gene"
    AMBIGUOUS_GENE = "ambiguous_gene"
    GENE_IS_DATE = "gene_is_date"
    NO_PROTEIN = "no_protein"
    NO_PROTEIN_CHANGE = "no_protein_change"
    STOP_CODON = "stop_codon"
    REFERENCE_MISMATCH = "reference_mismatch"
    DOUBTFUL_ISOFORM = "doubtful_isoform"
    NOT_IN_REFERENCE_ISOFORM = "not_in_reference_isoform"
    NEEDS_GENOME = "needs_genome"
    NOT_A_SUBSTITUTION = "not_a_substitution"
    OUTSIDE_GENOME = "outside_genome"
    REFERENCE_BASE_MISMATCH = "reference_base_mismatch"
    UNKNOWN_BUILD = "unknown_build"
    NOT_CODING = "not_coding"
    OUTSIDE_DOMAIN = "outside_domain"
    DOMAIN_INSERTION = "domain_insertion"
    DUPLICATE = "duplicate"
    COUNTED = "counted"


# What a file itself shows of a row.
READING_FATES: dict[str, str] = {
    Fate.MALFORMED_ROW: "The row is cut short, has too many cells, or is not a valid VCF record",
    Fate.NO_SAMPLE: "The row names no sample, although other rows of its file do",
    Fate.NOT_SOMATIC: "The file calls it germline, LOH or wild type, or the normal carries it",
    Fate.REJECTED: "The caller did not call it, or it failed validation",
    Fate.NOT_IN_TUMOUR: "The tumour has no call or no read of it, or the sample is a normal",
    Fate.OTHER_TRANSCRIPT: "The same mutation on another transcript: one row stands for all",
    Fate.NOT_SELECTED: "The file is split into cohorts, and no cohort selects the row",
}
# Why a row has no residue.
PLACING_FATES: dict[str, str] = {
    Fate.NO_GENE: "The row names no gene",
    Fate.UNKNOWN_GENE: "The gene is not in the gene table; if common, the species may differ",
    Fate.AMBIGUOUS_GENE: "The name fits several genes, and the amino acids do not tell which",
    Fate.GENE_IS_DATE: "A spreadsheet made the gene a date, and it could not be recovered",
    Fate.NO_PROTEIN: "The gene has no protein in the reference proteome",
    Fate.NO_PROTEIN_CHANGE: "The row has no protein change with a position",
    Fate.STOP_CODON: "The change is at the stop codon, which is no residue",
    Fate.REFERENCE_MISMATCH: (
        "The reference protein has another amino acid there, and no other numbering fits; "
        "if common, the species may differ"
    ),
    Fate.DOUBTFUL_ISOFORM: "A residue fits, but it may be a chance match from another isoform",
    Fate.NOT_IN_REFERENCE_ISOFORM: "The residue is in a stretch that the reference protein lacks",
    Fate.NEEDS_GENOME: (
        "The row has only coordinates; use `reference: human`, or set reference.genome and "
        "reference.annotation"
    ),
    Fate.NOT_A_SUBSTITUTION: (
        "The row has only coordinates, and is neither a substitution nor an in-frame indel within "
        "one exon; annotate the file first"
    ),
    Fate.OUTSIDE_GENOME: "reference.genome lacks the chromosome, or ends before the position",
    Fate.REFERENCE_BASE_MISMATCH: (
        "The genome has another base there; if common, the genome build differs"
    ),
    Fate.UNKNOWN_BUILD: "The file states no genome build, and its bases fit two alike",
    Fate.NOT_CODING: "The position is in no coding exon",
}
# In the order in which they are tried.
FATES: dict[str, str] = {
    **READING_FATES,
    Fate.FAILED_FILTER: "FILTER holds a reason that is not in `mutations.keep_filters`",
    Fate.UNUSABLE_COHORT: "So little of its cohort is usable that the cohort is left out",
    Fate.OFF_PANEL: "The gene is not on the panel that is stated for the patient",
    Fate.OTHER_CLASS: "Its class is not in `mutations.classes`",
    **PLACING_FATES,
    Fate.OUTSIDE_DOMAIN: "Placed on a residue that lies in no domain",
    Fate.DOMAIN_INSERTION: "Placed within a domain, on a residue that fills no column of it",
    Fate.DUPLICATE: "An earlier row has the same patient and residue",
    Fate.COUNTED: "Counted in a domain column",
}
# A row of a counted class that has a residue: these say where it lies, or that it is a repeat.
COUNTED_FATES = ["counted", "duplicate", "outside_domain", "domain_insertion"]
# Every other fate rejects a row.
USABLE_FATES = [*COUNTED_FATES, "other_class"]

# The cohort of the rows whose fate is NOT_SELECTED.
NO_COHORT = "(no cohort)"

_PASSES = {"", ".", "pass"}


def fails_filter(verdict: str, keep: Collection[str]) -> bool:
    """Whether `verdict`, such as "oxog,wga", holds any reason that is not to be kept."""
    if "*" in keep:
        return False
    harmless = _PASSES | {reason.lower() for reason in keep}
    return any(reason.strip() not in harmless for reason in re.split("[,;]", verdict.lower()))


def passes_filter(rows: pd.DataFrame, keep: Collection[str]) -> pd.Series:
    verdicts = rows["filter"].dropna().unique()
    return ~rows["filter"].isin([v for v in verdicts if fails_filter(v, keep)])


def with_fate(rows: pd.DataFrame, where: pd.Series | np.ndarray, fate: str) -> pd.DataFrame:
    """Give `fate` to the rows in `where`."""
    fates = rows["fate"].astype("category")
    fates = fates.cat.set_categories(sorted({*fates.cat.categories, str(fate)}))
    return rows.assign(fate=fates.mask(where, str(fate)))
