"""Small mutation files and references of our own."""

import gzip
import random
import re

import pandas as pd
from Bio import SeqIO
from Bio.Seq import reverse_complement, translate

from domain_hotspots._mapping.residues import load_placer
from domain_hotspots._mapping.rows import combine
from domain_hotspots._mutations.files import read_file
from domain_hotspots._reference.index import index_proteins
from domain_hotspots._results.annotate import Annotator, as_atlas
from domain_hotspots._results.results import Results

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
    index_proteins(proteome, genes, transcripts, [], coding=folder / "coding", **files)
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


def place(*paths, **reference):
    return load_placer(**reference).place(combine([read_file(path) for path in paths]))


def place_against(results, path):
    """As `annotate` places the file's rows, on the run in the folder `results`."""
    return Annotator(as_atlas(Results(results)), {}).place(path)


def outcomes(placed):
    """Each row's residue, or else its fate."""
    return placed["residue"].astype(object).fillna(placed["fate"].astype(object)).tolist()


def bare_vcf(path, rows, *header):
    """A VCF as a caller writes it, with one sample that is named after the file."""
    names = ("#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT", path.stem)
    records = [(c, at, ".", ref, alt, ".", "PASS", ".", "GT", "0/1") for c, at, ref, alt in rows]
    path.write_text(tsv([["##fileformat=VCFv4.2"], *([line] for line in header), names, *records]))
    return path


def gencode_release(folder, release, transcripts):
    """Write a release's three files in GENCODE's formats, and return their paths by kind.

    A transcript is (id, gene, chromosome, strand, exons, bases). Its exons are (first, last, phase)
    in the order of translation, and hold the stop codon, as do its bases.
    """
    build = "GRCh37" if release == 19 else "GRCh38"
    about = f"evidence-based annotation of the human genome ({build}), version {release}"
    text = {"annotation.gtf": f"##description: {about}\n##provider: GENCODE\n"}
    text |= {"pc_transcripts.fa": "", "pc_translations.fa": ""}
    for name, gene, chromosome, strand, exons, bases in transcripts:
        *body, (first, last, phase) = exons
        ends = [(first, last - 3, phase), (last - 2, last, 0)]
        if strand == "-":
            ends = [(first + 3, last, phase), (first, first + 2, 0)]
        lines = [("exon", a, b, ".") for a, b, _ in exons] + [("CDS", *e) for e in [*body, ends[0]]]
        gene_id = name.replace("ENST", "ENSG")
        names = f'gene_id "{gene_id}"; transcript_id "{name}"; gene_name "{gene}"; level 2;'
        text["annotation.gtf"] += tsv(
            (chromosome, "HAVANA", kind, a, b, ".", strand, phase, names)
            for kind, a, b, phase in [*lines, ("stop_codon", *ends[1])]
        )
        head, size = f">{name}|{gene_id}|-|-|{gene}-201|{gene}", len(bases)
        spans = f"UTR5:1-4|CDS:5-{size + 4}|UTR3:{size + 5}-{size + 6}"
        text["pc_transcripts.fa"] += f"{head}|{size + 6}|{spans}|\nCACC{bases}GC\n"
        protein = translate("N" * (-exons[0][2] % 3) + bases[:-3])
        text["pc_translations.fa"] += f"{head}|{len(protein)}\n{protein}\n"
    paths = {kind: folder / f"gencode.v{release}.{kind}.gz" for kind in text}
    for kind, path in paths.items():
        path.write_bytes(gzip.compress(text[kind].encode()))
    return paths


def gencode_files(shared, folder):
    """Releases 19 (PIK3CA and its neighbours) and 36 (KRAS, TP53), on their true coordinates."""
    segments = {
        19: ("GRCh37_chr3_178800000_179300000.fa", "GRCh37_chr3_segment.cds.gtf"),
        36: ("GRCh38_KRAS_TP53_segments.fa", "GRCh38_KRAS_TP53_segments.cds.gtf"),
    }
    files = []
    for release, names in segments.items():
        fasta, gtf = (shared / "reference/genome" / name for name in names)
        with fasta.open() as stream:
            records = SeqIO.to_dict(SeqIO.parse(stream, "fasta"))
        transcripts = []
        for attributes, lines in pd.read_table(gtf, header=None).pipe(
            lambda table: table.groupby(table[8].str.replace("exon_number.*", "", regex=True))
        ):
            _, name, gene = re.findall('"(.*?)"', attributes)
            record, strand = records[str(lines[0].iloc[0])], lines[6].iloc[0]
            before = int(re.search(r"position 1 = (\d+)", record.description)[1]) - 1
            spans = sorted(lines[[3, 4, 7]].to_numpy().tolist())
            bases = "".join(str(record.seq[a - 1 : b]) for a, b, _ in spans).upper()
            if strand == "-":
                spans, bases = spans[::-1], reverse_complement(bases)
            exons = [(a + before, b + before, phase) for a, b, phase in spans]
            chromosome = "chr" + re.search(r"\d+", record.id)[0]
            transcripts.append((f"ENST{name[4:]}.1", gene, chromosome, strand, exons, bases))
        files += gencode_release(folder, release, transcripts).values()
    return files


def translating(files):
    """GENCODE's `files`, as `place` takes them."""
    return {
        "coding": [path for path in files if "pc_transcripts" in path.name],
        "exons": [path for path in files if ".gtf" in path.name],
    }
