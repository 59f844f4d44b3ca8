"""The fates that reading settles. A row that has one is never placed or counted."""

from enum import StrEnum


class Fate(StrEnum):
    MALFORMED_ROW = "malformed_row"
    NO_SAMPLE = "no_sample"
    NOT_SOMATIC = "not_somatic"
    REJECTED = "rejected"
    NOT_IN_TUMOUR = "not_in_tumour"
    OTHER_TRANSCRIPT = "other_transcript"
    NOT_SELECTED = "not_selected"


FATES: dict[str, str] = {
    Fate.MALFORMED_ROW: "The row is cut short, has too many cells, or is not a valid VCF record",
    Fate.NO_SAMPLE: "The row names no sample, although other rows of its file do",
    Fate.NOT_SOMATIC: "The file calls it germline, LOH or wild type, or the normal carries it",
    Fate.REJECTED: "The caller did not call it, or it failed validation",
    Fate.NOT_IN_TUMOUR: "The tumour has no call or no read of it, or the sample is a normal",
    Fate.OTHER_TRANSCRIPT: "The same mutation on another transcript: one row stands for all",
    Fate.NOT_SELECTED: "The file is split into cohorts, and no cohort selects the row",
}

# The cohort of the rows whose fate is NOT_SELECTED.
NO_COHORT = "(no cohort)"
