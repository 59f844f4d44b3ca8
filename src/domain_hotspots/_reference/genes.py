"""The gene table: what each gene is and was called, and which proteins it makes."""

import re
from collections.abc import Iterable
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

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


class GeneTable(NamedTuple):
    described: dict[str, str]
    """Each symbol, with its gene's full name."""
    names: pd.DataFrame
    """Each `name` and its `kind`, with the `row` and the `symbol` of its gene."""
    accessions: pd.DataFrame
    """Each `name` of a protein, likewise."""


def fold_name(name: str) -> str:
    """The form in which gene names and ids are compared."""
    name = name.strip().upper()
    return versioned[1] if "." in name and (versioned := _VERSIONED.fullmatch(name)) else name


def read_genes(path: StrPath) -> GeneTable:
    """Read a table with the column names of HGNC's complete set. Only `symbol` is needed."""
    optional = [column for column in _NAME_COLUMNS if column != "symbol"]
    records = read_records(path, ["symbol"], [*optional, "uniprot_ids", "name"], skip_odd=True)
    if not (genes := [fields for _, fields in records if fields["symbol"]]):
        raise UserError(f"{path}: lists no gene. Give a table with one row for each gene.")
    names = _items(genes, _NAME_COLUMNS)
    return GeneTable(
        {fields["symbol"]: fields["name"] for fields in genes},
        names.assign(name=_text(map(fold_name, names["name"].tolist()))),
        _items(genes, {"uniprot_ids": Kind.ID}),
    )


def _items(genes: list[dict[str, str]], kinds: dict[str, Kind]) -> pd.DataFrame:
    """A row for each item of these columns, gene by gene. Commas or bars separate them."""
    cells = pa.array([fields[column] for fields in genes for column in kinds], pa.string())
    lists = pc.split_pattern(pc.replace_substring(cells, ",", "|"), "|")
    row, column = np.divmod(pc.list_parent_indices(lists).to_numpy(), len(kinds))
    items = {
        "row": row,
        "name": pc.utf8_trim_whitespace(pc.list_flatten(lists)).to_pandas(),
        "kind": _text(kinds.values()).take(column),
        "symbol": _text(fields["symbol"] for fields in genes).take(row),
    }
    return pd.DataFrame(items)[items["name"] != ""]


def _text(cells: Iterable[str]) -> Any:
    return pa.array(cells, pa.string()).to_pandas().array
