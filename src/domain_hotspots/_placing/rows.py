"""Placing a table of mutations: every row leaves with a residue or with the reason why not."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from domain_hotspots._placing.arrays import codes, convert, integers, overwrite
from domain_hotspots._placing.changes import Changes
from domain_hotspots._placing.fates import Fate
from domain_hotspots._placing.proteins import Proteins
from domain_hotspots._placing.residues import FATE_CODES, ROUTE_CODES, find_residues
from domain_hotspots._placing.symbols import GeneNames

_ROWS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Placer:
    proteins: Proteins
    names: GeneNames

    def place(self, table: pd.DataFrame) -> pd.DataFrame:
        """Add `symbol`, `protein`, `residue` and `route` to a table whose text is categorical."""
        unsettled = codes(table["fate"]) < 0
        wanted = unsettled & (convert(table["class"], lambda name: name != "other", 0) > 0)
        numbered = integers(table["position"]) > 0
        at_stop = (table["ref_aa"] == "*").to_numpy()
        usable = wanted & numbered & ~at_stop

        changes = Changes(table)
        genes = self.names.choose(table, changes, usable)
        first_protein = np.full(len(genes.symbol), -1, np.int32)
        first_protein[genes.proteins["naming"][::-1]] = genes.proteins["protein"][::-1]
        protein = first_protein[genes.naming]
        residue = np.zeros(len(table), np.int32)
        route, fate = np.full((2, len(table)), -1, np.int8)

        fate[wanted & at_stop] = FATE_CODES.index(Fate.STOP_CODON)
        of_gene = convert(pd.Series(genes.fate), lambda name: FATE_CODES.index(Fate(name)), -1)
        fate[wanted & (protein < 0)] = of_gene[genes.naming[wanted & (protein < 0)]]
        fate[wanted & ~numbered] = FATE_CODES.index(Fate.NO_PROTEIN_CHANGE)
        fate[unsettled & (codes(table["class"]) < 0)] = FATE_CODES.index(Fate.NEEDS_GENOME)

        # No evidence passes between proteins, so shards bound the memory and change nothing.
        usable &= protein >= 0
        shards = -(-int(usable.sum()) // _ROWS_AT_ONCE)
        for rows in [np.flatnonzero(usable & (protein % shards == n)) for n in range(shards)]:
            if len(rows):
                tried = changes.with_listed(changes.reported(*genes.pairs(rows)))
                found = find_residues(tried, self.proteins)
                at = found["row"].to_numpy()
                protein[at], residue[at] = found["protein"], found["residue"]
                route[at], fate[at] = found["route"], found["fate"]

        failed = np.flatnonzero(fate >= 0)
        fates = pd.Categorical.from_codes(
            fate[failed], pd.Index([each.value for each in FATE_CODES])
        )
        return table.assign(
            fate=overwrite(table["fate"], failed, fates),
            symbol=genes.symbol.take(genes.naming),
            protein=pd.Categorical.from_codes(protein, self.proteins.accessions),
            residue=pd.arrays.IntegerArray(residue, residue == 0),
            route=pd.Categorical.from_codes(route, pd.Index([each.value for each in ROUTE_CODES])),
        )
