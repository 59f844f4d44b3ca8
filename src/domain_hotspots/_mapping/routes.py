"""Why a row has no residue, or else how it got one; and which rows have only coordinates."""

from collections.abc import Sequence
from enum import StrEnum

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from domain_hotspots._io.files import StrPath

GENE_COLUMNS = ("gene", "gene_id", "transcript")
_FEW = 0.05


class Fate(StrEnum):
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


FATES: dict[str, str] = {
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
        "The row has only coordinates, and is not a substitution of A, C, G and T; "
        "annotate the file first"
    ),
    Fate.OUTSIDE_GENOME: "reference.genome lacks the chromosome, or ends before the position",
    Fate.REFERENCE_BASE_MISMATCH: (
        "The genome has another base there; if common, the genome build differs"
    ),
    Fate.UNKNOWN_BUILD: "The file states no genome build, and its bases fit two alike",
    Fate.NOT_CODING: "The position is in no coding exon",
}


class Route(StrEnum):
    """What a placement rests on. The amino acid is checked on every route."""

    DIRECT = "direct"
    INFERRED_OFFSET = "inferred_offset"
    OTHER_TRANSCRIPT = "other_transcript"
    GENOMIC_NEIGHBOURS = "genomic_neighbours"
    TRANSCRIPT_ALIGNMENT = "transcript_alignment"
    MATCHING_ISOFORM = "matching_isoform"
    SAME_BASE = "same_base"
    COORDINATES = "coordinates"


# Arrays hold these codes, and -1 for none.
ROUTE_CODES = {route: code for code, route in enumerate(Route)}
FATE_CODES = {fate: code for code, fate in enumerate(Fate)}


def has_bare_rows(tables: Sequence[StrPath]) -> bool:
    names = ["file", "class", "aa_position", "start", "fate", *GENE_COLUMNS]
    return any(is_bare(pq.ParquetFile(path).read(names)) for path in tables)


def is_bare(rows: pa.Table) -> bool:
    """Whether some rows have coordinates but no gene or no change, and so need a genome or exons.

    An annotator leaves a few missense rows without a change. Those alone are not worth a download.
    """
    missense = pc.fill_null(pc.equal(rows["class"], "missense"), True)
    rows = rows.filter(pc.and_(missense, rows["fate"].is_null()))
    nameless = pc.coalesce(*(rows[name] for name in GENE_COLUMNS)).is_null()
    bare = rows.filter(
        pc.and_(pc.or_(rows["aa_position"].is_null(), nameless), rows["start"].is_valid())
    )
    sizes = {each["values"]: each["counts"] for each in rows["file"].value_counts().to_pylist()}
    return bare["class"].null_count > 0 or any(
        each["counts"] > _FEW * sizes[each["values"]]
        for each in bare["file"].value_counts().to_pylist()
    )
