"""The reference proteins, joined to every name by which a file may refer to them."""

import logging
from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from domain_hotspots._output.atomic import StrPath
from domain_hotspots._output.tables import write_parquet
from domain_hotspots._reference.genes import Gene, Kind, fold_name, read_genes
from domain_hotspots._reference.proteome import Protein, read_proteome
from domain_hotspots._reference.translations import as_table, read_translations

logger = logging.getLogger(__name__)


def index_proteins(
    proteome: StrPath,
    genes: StrPath,
    transcripts: Sequence[StrPath],
    *,
    proteins: StrPath,
    gene_names: StrPath,
    translations: StrPath,
) -> None:
    protein_table, name_table = build_index(read_proteome(proteome), read_genes(genes))
    write_parquet(protein_table, proteins)
    write_parquet(name_table, gene_names)
    write_parquet(as_table(read_translations(transcripts)), translations)


def build_index(proteins: list[Protein], genes: list[Gene]) -> tuple[pd.DataFrame, pd.DataFrame]:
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

    names: list[tuple[str, str, str, str | None]] = [
        (name, kind.value, gene.symbol, accession)
        for gene in genes
        for accession in made_by.get(gene.symbol) or (None,)
        for name, kind in gene.names
    ]
    described = {gene.symbol: gene.description for gene in genes}
    rows = []
    for protein in proteins:
        symbols = makers[protein.accession]
        symbol = protein.gene or protein.accession
        if not symbols:
            names.append((fold_name(symbol), Kind.SYMBOL.value, symbol, protein.accession))
        elif symbol not in symbols:
            if protein.gene:
                names.append((fold_name(symbol), Kind.ALIAS.value, min(symbols), protein.accession))
            symbol = min(symbols)
        description = described.get(symbol) or protein.description or ""
        rows.append((protein.accession, symbol, protein.sequence, description))
    return (
        pd.DataFrame(rows, columns=["protein", "gene", "sequence", "description"]),
        pd.DataFrame(names, columns=["name", "kind", "symbol", "protein"], dtype="str"),
    )


def _link(proteins: list[Protein], genes: list[Gene]) -> dict[str, list[str]]:
    """Each gene's proteins: those that the table gives it, and those whose headers name it."""
    known = {protein.accession for protein in proteins}
    made_by = defaultdict(list)
    for gene in genes:
        for accession in gene.accessions:
            if accession in known:
                made_by[gene.symbol].append(accession)
    claimed = {accession for accessions in made_by.values() for accession in accessions}

    current = {fold_name(gene.symbol): gene.symbol for gene in genes}
    renamed = defaultdict(set)
    for gene in genes:
        for name, kind in gene.names:
            if kind is Kind.PREVIOUS:
                renamed[name].add(gene.symbol)
    for protein in proteins:
        name = fold_name(protein.gene or protein.accession)
        if name in current:
            # A header may hold a symbol that has since gone to a gene with a protein of its own.
            if protein.accession not in claimed or current[name] not in made_by:
                made_by[current[name]].append(protein.accession)
        elif protein.accession not in claimed and len(renamed[name]) == 1:
            made_by[min(renamed[name])].append(protein.accession)
    return dict(made_by)
