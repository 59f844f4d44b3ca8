"""CDD models: searching with RPS-BLAST, and turning its table into alignments."""

import logging
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from domain_hotspots._errors import UserError
from domain_hotspots._io.files import StrPath, write_text
from domain_hotspots._io.text import open_text
from domain_hotspots._reference.alignments import (
    Alignment,
    one_line,
    resolve_overlaps,
    write_alignments,
)
from domain_hotspots._reference.proteome import accession_of, read_proteome

logger = logging.getLogger(__name__)

# Each field, with its name in the header of `-outfmt 7`.
_NEEDED = {
    "qseqid": "query id",
    "sseqid": "subject id",
    "qstart": "q. start",
    "sstart": "s. start",
    "slen": "subject length",
    "evalue": "evalue",
    "bitscore": "bit score",
    "qseq": "query seq",
    "sseq": "subject seq",
}
_FIELDS = _NEEDED | {"stitle": "subject title"}
_E_VALUE = "1e-5"
# RPS-BLAST lets neighbouring repeats run a little into each other.
_SHARED_AT_MOST = 0.5


def search_cdd(database: StrPath, proteome: StrPath, shard: slice, output: StrPath) -> None:
    """Search some of the proteins. An E-value does not depend on the other queries."""
    program = shutil.which("rpsblast") or shutil.which("rpsblast+")  # The second is Debian's name.
    if not program:
        raise UserError(
            "'reference.cdd' names a database, but rpsblast is not installed. Install BLAST+ "
            "(Debian: ncbi-blast+; conda: blast), or name a table of RPS-BLAST's hits instead."
        )
    proteins, path = read_proteome(proteome)[shard], Path(database)
    with tempfile.NamedTemporaryFile("w", suffix=".fasta") as query:
        query.writelines(f">{protein.accession}\n{protein.sequence}\n" for protein in proteins)
        query.flush()
        options = ["-evalue", _E_VALUE, "-seg", "no", "-outfmt", f"6 {' '.join(_FIELDS)}"]
        # BLAST splits a database's path at spaces, so it is run in that folder.
        done = subprocess.run(
            [program, "-db", path.stem, "-query", query.name, *options],
            cwd=path.parent,
            capture_output=True,
            text=True,
            check=False,
        )
    if done.returncode:
        raise UserError(f"{path}: rpsblast failed: {done.stderr.strip()} Is the database whole?")
    write_text("\t".join(_FIELDS) + "\n" + done.stdout, output)


def convert_hits(
    tables: Sequence[StrPath],
    proteome: StrPath,
    names: StrPath | None,
    superfamilies: StrPath | None,
    output: StrPath,
) -> None:
    """Write the alignments table. A superfamily keeps one model to a stretch, as a clan does."""
    sequences = {protein.accession: protein.sequence for protein in read_proteome(proteome)}
    models = {row[0]: row[1:4] for row in _rows(names)}
    hits = []
    for table in tables:
        for where, cells in _records(table):
            try:
                hits.append((float(cells["evalue"]), _alignment(cells, models, sequences)))
            except (ValueError, KeyError):
                raise UserError(f"{where}: is not a whole RPS-BLAST hit. Search again.") from None
    if any(hit.domain.startswith("CDD:") for _, hit in hits):
        logger.warning("Some CDD models go by number only. Set 'reference.cdd_names' to cddid.tbl.")
    clan_of = {row[0]: row[2] for row in _rows(superfamilies)}
    write_alignments(resolve_overlaps(hits, clan_of, _SHARED_AT_MOST), output)


def _alignment(
    cells: Mapping[str, str], models: Mapping[str, list[str]], sequences: Mapping[str, str]
) -> Alignment:
    protein, start = accession_of(cells["qseqid"]), int(cells["qstart"])
    own = iter(sequences.get(protein, "")[start - 1 :])
    letters = []
    for residue, column in zip(cells["qseq"].upper(), cells["sseq"], strict=True):
        # BLAST writes X over what it masks, and over selenocysteine.
        if residue != "-" and (true := next(own, residue)) and residue == "X":
            residue = true
        letters.append(residue.lower() if column == "-" else residue)
    number = cells["sseqid"].replace(":", "|").rpartition("|")[2]
    title = cells.get("stitle", "").split(", ", 2)
    unlisted = title if len(title) > 1 else [f"CDD:{number}"] * 2
    domain, name, *text = models.get(number) or unlisted
    # CDD's descriptions run to a paragraph, of which the first sentence is the title.
    description = one_line("".join(text)).partition(". ")[0].removesuffix(".")
    length, score, first = int(cells["slen"]), float(cells["bitscore"]), int(cells["sstart"])
    return Alignment(
        protein, domain, name, length, score, first, start, "".join(letters), description
    )


def _records(path: StrPath) -> Iterator[tuple[str, dict[str, str]]]:
    short = {long: name for name, long in _FIELDS.items()}
    header: list[str] = []
    with open_text(path) as lines:
        for number, line in enumerate(map(str.strip, lines), 1):
            if line.startswith("# Fields: "):
                header = [short.get(name, name) for name in line.partition(": ")[2].split(", ")]
            elif "qseqid" in line:
                header = line.lstrip("# ").split()
            elif line and not line.startswith("#"):
                if not _NEEDED.keys() <= set(header):
                    raise UserError(
                        f"{path}: no header names the fields that columns are made from. Run "
                        f"rpsblast with -outfmt '7 {' '.join(_FIELDS)}'."
                    )
                yield f"{path}, line {number}", dict(zip(header, line.split("\t"), strict=False))


def _rows(path: StrPath | None) -> list[list[str]]:
    if not path:
        return []
    with open_text(path) as lines:
        return [row for line in lines if len(row := line.rstrip("\n").split("\t")) > 2]
