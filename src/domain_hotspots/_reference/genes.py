"""The gene table: what each gene is and was called, and which proteins it makes."""

import re
from dataclasses import dataclass
from enum import StrEnum

from domain_hotspots._errors import UserError
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.tables import read_records


class Kind(StrEnum):
    """How a name refers to a gene."""

    ID = "id"
    SYMBOL = "symbol"
    PREVIOUS = "previous"
    ALIAS = "alias"


_NAME_COLUMNS = {
    "hgnc_id": Kind.ID,
    "ensembl_gene_id": Kind.ID,
    "entrez_id": Kind.ID,
    "symbol": Kind.SYMBOL,
    "prev_symbol": Kind.PREVIOUS,
    "alias_symbol": Kind.ALIAS,
}
# An Ensembl id's version, and the ".0" of an Entrez id that passed through a float.
_VERSIONED = re.compile(r"(ENS[A-Z]*\d+|\d+)\.\d\w*")


@dataclass(frozen=True, slots=True)
class Gene:
    symbol: str
    names: tuple[tuple[str, Kind], ...]
    accessions: tuple[str, ...]
    description: str = ""


def fold_name(name: str) -> str:
    """The form in which gene names and ids are compared."""
    name = name.strip().upper()
    return versioned[1] if "." in name and (versioned := _VERSIONED.fullmatch(name)) else name


def read_genes(path: StrPath) -> list[Gene]:
    """Read a table with the column names of HGNC's complete set. Only `symbol` is needed."""
    optional = [column for column in _NAME_COLUMNS if column != "symbol"]
    records = read_records(path, ["symbol"], [*optional, "uniprot_ids", "name"], skip_odd=True)
    genes = [
        Gene(
            symbol=fields["symbol"],
            names=tuple(
                (fold_name(name), kind)
                for column, kind in _NAME_COLUMNS.items()
                if fields[column]
                for name in _items(fields[column])
            ),
            accessions=tuple(_items(fields["uniprot_ids"])),
            description=fields["name"],
        )
        for _, fields in records
        if fields["symbol"]
    ]
    if not genes:
        raise UserError(f"{path}: lists no gene. Give a table with one row for each gene.")
    return genes


def _items(cell: str) -> list[str]:
    if "|" in cell or "," in cell:
        return [item for item in map(str.strip, cell.replace(",", "|").split("|")) if item]
    return [cell] if cell else []
