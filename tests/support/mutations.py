"""Small mutation files and references of our own."""

import random

import pandas as pd

from domain_hotspots._placing.run import combine, load_placer
from domain_hotspots._reading.files import read_file
from domain_hotspots._reference.index import index_proteins

AMINO_ACIDS = "ACDEFGHIKLMNPQRSTVWY"


def tsv(rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def write_table(path, rows):
    """`rows` are dicts. A cell that a row lacks is empty."""
    pd.DataFrame(rows, dtype=object).to_csv(path, sep="\t", index=False)
    return path


def random_protein(length, seed):
    return "".join(random.Random(seed).choices(AMINO_ACIDS, k=length))


def indexed(folder, proteome, genes, transcripts=()):
    files = {name: folder / name for name in ("proteins", "gene_names", "translations")}
    index_proteins(proteome, genes, transcripts, **files)
    return files


def toy_reference(folder, sequences, previous=None, aliases=None, transcripts=()):
    fasta = "".join(f">sp|P_{gene}|TOY\n{sequence}\n" for gene, sequence in sequences.items())
    (folder / "proteome.fa").write_text(fasta)
    rows = [
        (gene, f"P_{gene}", (previous or {}).get(gene, ""), (aliases or {}).get(gene, ""))
        for gene in sequences
    ]
    header = ("symbol", "uniprot_ids", "prev_symbol", "alias_symbol")
    (folder / "genes.tsv").write_text(tsv([header, *rows]))
    return indexed(folder, folder / "proteome.fa", folder / "genes.tsv", transcripts)


def place(path, **reference):
    return load_placer(**reference).place(combine([read_file(path)]))


def outcomes(placed):
    """Each row's residue, or else its fate."""
    return placed["residue"].astype(object).fillna(placed["fate"].astype(object)).tolist()
