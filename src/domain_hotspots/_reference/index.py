"""A run's `reference` folder: proteins with their names, and each residue's domain column."""

import logging
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from operator import attrgetter
from pathlib import Path

import numpy as np
import pandas as pd

from domain_hotspots._errors import UserError
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.parquet import write_parquet, write_unpacked
from domain_hotspots._reference.alignments import (
    Alignment,
    read_alignments,
    read_descriptions,
    write_alignments,
)
from domain_hotspots._reference.genes import GeneTable, Kind, fold_name, read_genes
from domain_hotspots._reference.proteome import Protein, read_proteome
from domain_hotspots._reference.transcripts import (
    as_table,
    match_coding,
    read_coding,
    read_translations,
)
from domain_hotspots._stats.arrays import Bools, Ints, Ragged, group, is_first

logger = logging.getLogger(__name__)


def index_proteins(
    proteome: StrPath,
    genes: StrPath,
    transcripts: Sequence[StrPath],
    sequences: Sequence[StrPath],
    *,
    proteins: StrPath,
    gene_names: StrPath,
    translations: StrPath,
    coding: StrPath,
) -> None:
    """`sequences` are the files of `reference.coding`."""
    records = read_proteome(proteome)
    protein_table, name_table = build_index(records, read_genes(genes))
    name_table.attrs["is_human"] = 2 * sum(protein.is_human for protein in records) > len(records)
    write_unpacked(protein_table, proteins)
    write_unpacked(name_table, gene_names)
    write_parquet(as_table(read_translations(transcripts)), translations)
    matched = match_coding(read_coding(sequences), protein_table)
    if matched.empty and any(Path(file).stat().st_size for file in sequences):
        logger.warning(
            "No sequence of reference.coding translates to a reference protein, so mutability "
            "comes from amino acids. Check the species, and that each starts at its first codon."
        )
    write_parquet(matched, coding)


def build_index(proteins: list[Protein], genes: GeneTable) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return (protein, gene, sequence, description) and (name, kind, symbol, protein).

    A gene with no protein keeps its names, so that its rows are not taken for another gene's.
    """
    made_by = _link(proteins, genes)
    if not made_by:
        logger.warning(
            "No gene of reference.genes has a protein in reference.proteome. Check that both are "
            "of one species, and that the table has uniprot_ids or the FASTA headers have GN=."
        )
    makers = defaultdict(list)
    for symbol, accessions in made_by.items():
        for accession in accessions:
            makers[accession].append(symbol)

    links = [(symbol, accession) for symbol, own in made_by.items() for accession in own]
    numbered = pd.DataFrame(links, columns=["symbol", "protein"], dtype="str").reset_index()
    listed = genes.names.merge(numbered, how="left").sort_values(["row", "index"], kind="stable")
    rows, names = [], []
    for protein in proteins:
        symbols = makers[protein.accession]
        symbol = protein.gene or protein.accession
        if not symbols:
            names.append((fold_name(symbol), Kind.SYMBOL.value, symbol, protein.accession))
        elif symbol not in symbols:
            if protein.gene:
                names.append((fold_name(symbol), Kind.ALIAS.value, min(symbols), protein.accession))
            symbol = min(symbols)
        description = genes.described.get(symbol) or protein.description or ""
        rows.append((protein.accession, symbol, protein.sequence, description))
    further = pd.DataFrame(names, columns=["name", "kind", "symbol", "protein"], dtype="str")
    return (
        pd.DataFrame(rows, columns=["protein", "gene", "sequence", "description"]),
        pd.concat([listed[further.columns], further], ignore_index=True),
    )


def _link(proteins: list[Protein], genes: GeneTable) -> dict[str, list[str]]:
    """Each gene's proteins: those that the table gives it, and those whose headers name it."""
    known = {protein.accession for protein in proteins}
    made_by = defaultdict(list)
    for symbol, accession in _pairs(genes.accessions):
        if accession in known:
            made_by[symbol].append(accession)
    linked = {accession for accessions in made_by.values() for accession in accessions}

    current = {fold_name(symbol): symbol for symbol in genes.described}
    renamed = defaultdict(set)
    for symbol, name in _pairs(genes.names[genes.names["kind"] == Kind.PREVIOUS]):
        renamed[name].add(symbol)
    for protein in proteins:
        name = fold_name(protein.gene or protein.accession)
        if name in current:
            # A header may hold a symbol that has since gone to a gene with a protein of its own.
            if protein.accession not in linked or current[name] not in made_by:
                made_by[current[name]].append(protein.accession)
        elif protein.accession not in linked and len(renamed[name]) == 1:
            made_by[min(renamed[name])].append(protein.accession)
    return dict(made_by)


def _pairs(names: pd.DataFrame) -> Iterable[tuple[str, str]]:
    return zip(names["symbol"].tolist(), names["name"].tolist(), strict=True)


def index_columns(
    tables: Sequence[StrPath],
    proteins: StrPath,
    clans: StrPath | None = None,
    *,
    alignments: StrPath,
    domains: StrPath,
    columns: StrPath,
) -> None:
    """Check and join alignments tables, and write what later stages look up."""
    proteome = pd.read_parquet(proteins)
    sequences = dict(zip(proteome["protein"].tolist(), proteome["sequence"].tolist(), strict=True))
    hits = [hit for table in tables for hit in read_alignments(table, sequences)]
    if not hits:
        raise UserError(
            f"{', '.join(map(str, tables))}: no domain lies in any protein of the proteome. "
            "Check that both name proteins alike, and are of one species."
        )
    described = read_descriptions(clans) if clans else {}
    described |= {hit.domain: hit.description for hit in hits if hit.description}
    hits = sorted(set(hits), key=attrgetter("domain", "protein", "protein_start"))
    if described:
        hits = [replace(hit, description=described.get(hit.domain, "")) for hit in hits]
    write_alignments(hits, alignments)
    names = ["domain", "domain_name", "model_length", "description"]
    models = {hit.domain: hit for hit in hits}.values()
    write_parquet(pd.DataFrame(map(attrgetter(*names), models), columns=names), domains)
    write_parquet(walk(hits), columns)


def walk(hits: Sequence[Alignment]) -> pd.DataFrame:
    """One row per residue within a domain. `position` is null where it is an insertion."""
    letters = np.frombuffer("".join(hit.alignment for hit in hits).encode("ascii"), np.uint8)
    steps = Ragged(np.array([len(hit.alignment) for hit in hits]))
    is_residue, is_column = letters != ord("-"), letters < ord("a")

    def number(advances: Bools, starts: list[int]) -> Ints:
        running = np.cumsum(advances, dtype=np.int32)
        before = running[steps.starts] - advances[steps.starts]
        running += steps.spread(np.array(starts, np.int32) - 1 - before)
        return running

    position = number(is_column, [hit.model_start for hit in hits])
    residue = number(is_residue, [hit.protein_start for hit in hits])
    domain, protein = (
        pd.Categorical([getattr(hit, n) for hit in hits]) for n in ("domain", "protein")
    )

    # Overlapping hits to one model may agree on a residue, which must still count once.
    doubtful = steps.cells_of(np.flatnonzero(_overlapping(hits)))
    doubtful = doubtful[is_residue[doubtful]]
    hit, column = steps.row_of(doubtful), position[doubtful] * is_column[doubtful]
    same = group(domain.codes[hit], protein.codes[hit], column, residue[doubtful])
    is_residue[doubtful] = is_first(same)

    sizes = np.add.reduceat(is_residue, steps.starts, dtype=np.int32)
    columns = {
        "domain": domain.repeat(sizes),
        "position": pd.arrays.IntegerArray(position[is_residue], ~is_column[is_residue]),
        "protein": protein.repeat(sizes),
        "residue": residue[is_residue],
    }
    return pd.DataFrame(columns, copy=False)


def _overlapping(hits: Sequence[Alignment]) -> np.ndarray:
    """Whether two hits of each one's model overlap in its protein."""
    ends: dict[tuple[str, str], int] = {}
    pairs = set()
    for hit in sorted(hits, key=lambda hit: hit.protein_start):
        if hit.protein_start <= ends.get((hit.domain, hit.protein), 0):
            pairs.add((hit.domain, hit.protein))
        ends[hit.domain, hit.protein] = hit.protein_end
    return np.array([(hit.domain, hit.protein) in pairs for hit in hits])
