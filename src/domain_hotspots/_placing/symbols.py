"""Which gene a row means.

A name may be one gene's symbol today and have been another's when the file was made. The kind of
name gives a first preference, and the reference amino acids of the rows that use it decide.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from domain_hotspots._placing.arrays import Ints, Mask, codes, firsts, group, ranges, total
from domain_hotspots._placing.changes import Changes, tracks
from domain_hotspots._placing.dates import DATE, symbols_behind
from domain_hotspots._placing.fates import Fate
from domain_hotspots._placing.offsets import infer_residues
from domain_hotspots._placing.proteins import UNSTATED, Proteins
from domain_hotspots._placing.verdicts import CONFIDENT
from domain_hotspots._reference.genes import Kind, fold_name
from domain_hotspots._reference.names import unversioned

# All in log odds. One fitting amino acid overturns a symbol in favour of a previous one, and it
# takes two for an alias or to overrule an id.
_DOUBT = {Kind.ID: 0.0, Kind.SYMBOL: 0.0, Kind.PREVIOUS: 1.2, Kind.ALIAS: 4.0}
_AGAINST_ID = 4.0
_PER_FIT, _MARGIN = 2.8, 1.0
_NOT_A_NAME = {"", "0", "UNKNOWN", "__UNKNOWN__"}


@dataclass(frozen=True)
class Genes:
    """Rows that name their gene alike share a `naming`, which indexes the other fields."""

    naming: Ints
    symbol: pd.Categorical
    fate: pd.Categorical
    proteins: pd.DataFrame  # naming, protein; sorted

    def pairs(self, rows: Ints) -> tuple[Ints, Ints]:
        """Each row with each protein of its gene."""
        rows, option = _expand(rows, self.naming[rows], self.proteins["naming"].to_numpy())
        return rows, self.proteins["protein"].to_numpy()[option]


class GeneNames:
    def __init__(self, names: pd.DataFrame, proteins: Proteins, gene_of: dict[str, str]) -> None:
        """`gene_of` gives the gene id or symbol of unversioned transcripts."""
        self._proteins, self._gene_of = proteins, gene_of
        self._names = names[["name", "symbol"]].assign(
            protein=proteins.accessions.get_indexer(pd.Index(names["protein"])),
            doubt=names["kind"].map(_DOUBT).astype(float),
        )

    def candidates(self, table: pd.DataFrame) -> tuple[Ints, pd.DataFrame, pd.DataFrame]:
        """Each row's naming, the namings, and the (symbol, protein) that each may stand for."""
        keys = ["gene", "gene_id", "transcript", "chromosome"]
        naming = group(*(codes(table[key]) for key in keys))
        distinct = table[keys].take(firsts(naming)).reset_index(drop=True)
        namings = pd.DataFrame(
            {
                "gene": _folded(distinct["gene"]),
                "gene_id": _folded(distinct["gene_id"]),
                "transcript": distinct["transcript"].map(unversioned, na_action="ignore"),
            },
            dtype="str",
        )
        by_id, by_name = self._look_up(namings["gene_id"]), self._look_up(namings["gene"])
        by_name["doubt"] += _AGAINST_ID * by_name["naming"].isin(by_id["naming"])
        found = pd.concat([by_id, by_name])

        nameless = namings[~namings.index.isin(found["naming"])]
        found = pd.concat([found, self._by_transcript(nameless, namings, found)])
        unknown = namings["gene"][~namings.index.isin(found["naming"])].dropna()
        dates = unknown[unknown.str.fullmatch(DATE)]
        namings["is_date"] = namings.index.isin(dates.index)
        found = pd.concat([found, self._look_up(dates.map(symbols_behind).explode().dropna())])
        found = found.groupby(["naming", "symbol", "protein"], as_index=False).min()
        return naming, namings, found

    def choose(self, table: pd.DataFrame, changes: Changes, usable: Mask) -> Genes:
        naming, namings, options = self.candidates(table)
        gene = group(options["naming"], pd.factorize(options["symbol"])[0])
        owner = options["naming"].to_numpy()
        contested = np.bincount(owner[firsts(gene)], minlength=len(namings)) > 1
        rows = np.flatnonzero(usable & contested[naming])
        options["score"] = _PER_FIT * self._fits(rows, naming, options, changes) - options["doubt"]

        ranked = options.sort_values("score", ascending=False, kind="stable")
        best = ranked.drop_duplicates("naming").set_index("naming").reindex(owner)
        chosen = options["symbol"].to_numpy() == best["symbol"].to_numpy()
        # Two genes that make one protein are no rivals: either gives the same residue.
        rival = ~chosen & (options["protein"].to_numpy() != best["protein"].to_numpy())
        rival &= options["score"].to_numpy() > best["score"].to_numpy() - _MARGIN
        options = options[chosen & (total(owner, rival) == 0)]
        proteins = options.loc[options["protein"] >= 0, ["naming", "protein"]]

        symbol = options.groupby("naming")["symbol"].first().reindex(namings.index)
        fate = np.select(
            [
                namings.index.isin(proteins["naming"]),
                namings["is_date"],
                symbol.notna(),
                contested,
                namings["gene"].isna() & namings["gene_id"].isna(),
            ],
            ["", Fate.GENE_IS_DATE, Fate.NO_PROTEIN, Fate.AMBIGUOUS_GENE, Fate.NO_GENE],
            Fate.UNKNOWN_GENE,
        )
        fates = pd.Categorical(pd.Series(fate).where(fate != ""))
        return Genes(naming, pd.Categorical(symbol), fates, proteins)

    def _look_up(self, names: pd.Series) -> pd.DataFrame:
        asked = pd.DataFrame({"naming": names.index, "name": names.astype("str").array}).dropna()
        return asked.merge(self._names, on="name").drop(columns="name")

    def _by_transcript(
        self, nameless: pd.DataFrame, namings: pd.DataFrame, found: pd.DataFrame
    ) -> pd.DataFrame:
        """The gene that the translations, or else other rows, give to the same transcript."""
        transcripts = nameless["transcript"].dropna()
        listed = self._look_up(transcripts.map(self._gene_of))
        rest = transcripts.drop(listed["naming"]).rename_axis("naming").reset_index()
        known = found.join(namings["transcript"], on="naming").drop(columns="naming")
        return pd.concat([listed, rest.merge(known, on="transcript").drop(columns="transcript")])

    def _fits(self, rows: Ints, naming: Ints, options: pd.DataFrame, changes: Changes) -> Ints:
        """How many distinct positions each option would place with confidence."""
        rows, option = _expand(rows, naming[rows], options["naming"].to_numpy())
        protein = options["protein"].to_numpy()[option]
        tried = changes.reported(rows, protein).assign(option=option)
        tried = tried[(protein >= 0) & (tried["aa"] != UNSTATED)]
        tried["track"] = group(tracks(tried), tried["option"])
        residue, odds = infer_residues(tried, self._proteins)
        placed = tried.loc[(residue > 0) & (odds >= CONFIDENT), ["option", "position"]]
        return np.bincount(placed.drop_duplicates()["option"], minlength=len(options))


def _folded(names: pd.Series) -> pd.Series:
    folded = names.map(fold_name, na_action="ignore").astype("str")
    return folded.mask(folded.isin(_NOT_A_NAME))


def _expand(rows: Ints, naming: Ints, owners: Ints) -> tuple[Ints, Ints]:
    """Pair each row with every index at which the sorted `owners` holds its naming."""
    counts = np.bincount(owners, minlength=int(naming.max(initial=-1)) + 1)
    starts = np.cumsum(counts) - counts
    return np.repeat(rows, counts[naming]), ranges(starts[naming], counts[naming])
