"""Which gene a row means.

A name may be one gene's symbol today and have been another's when the file was made, a
spreadsheet may have made it a date, or a cell may list several. The kind of name gives a first
preference, and the reference amino acids of the rows that use it decide. Rows that name their gene
alike share a `label`.
"""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._fates import Fate
from domain_hotspots._mapping.changes import UNSTATED, Changes, Proteins, isoform_groups
from domain_hotspots._mapping.offsets import CONFIDENT, infer_residues
from domain_hotspots._reference.genes import Kind, fold_name
from domain_hotspots._reference.names import fold_transcript
from domain_hotspots._stats.arrays import (
    Bools,
    Floats,
    Ints,
    firsts,
    group,
    group_rows,
    ranges,
    total,
)

# All in log odds, and set so that one fitting amino acid overturns a symbol in favour of a previous
# one, while it takes two for an alias or to overrule an id.
_DOUBT = {Kind.ID: 0.0, Kind.SYMBOL: 0.0, Kind.PREVIOUS: 1.2, Kind.ALIAS: 4.0}
_AGAINST_ID = 4.0
_PER_FIT, _MARGIN = 2.8, 1.0
_NOT_A_NAME = {"", "0", "UNKNOWN", "__UNKNOWN__"}
_MONTHS = {
    month[:3]: month
    for month in ("FEBRUARY", "MARCH", "APRIL", "SEPTEMBER", "OCTOBER", "NOVEMBER", "DECEMBER")
}
_LIST = r"\s*(?:[;,|/&]|\\X3B)\s*"  # ANNOVAR writes a semicolon as \x3b.
_DATE = r"\d{1,4}[-/. ]\w+(?:[-/. ]\d.*)?"


@dataclass(frozen=True)
class Genes:
    """Rows that name their gene alike share a `label`, which indexes the other fields."""

    label: Ints
    symbol: pd.Categorical
    fate: pd.Categorical
    proteins: pd.DataFrame  # label, protein; sorted

    def pairs(self, rows: Ints) -> tuple[Ints, Ints]:
        """Each row with each protein of its gene."""
        rows, option = _expand(rows, self.label[rows], self.proteins["label"].to_numpy())
        return rows, self.proteins["protein"].to_numpy()[option]


class GeneNames:
    def __init__(self, names: pd.DataFrame, proteins: Proteins, gene_of: dict[str, str]) -> None:
        """`gene_of` gives the gene id or symbol of unversioned transcripts."""
        self._names, self._proteins, self._gene_of = names, proteins, gene_of

    @property
    def is_human(self) -> bool:
        """Whether the proteome's headers say so, or the gene table's ids are human ones."""
        if self._names.attrs.get("is_human"):
            return True
        names = self._names["name"]
        is_foreign = names.str.match(r"ENS[A-Z]{3,}G\d|MGI:|RGD:")
        return bool(names.str.match(r"HGNC:\d|ENSG\d").sum() > is_foreign.sum())

    def candidates(self, table: pd.DataFrame) -> tuple[Ints, pd.DataFrame, pd.DataFrame]:
        """Each row's label, the labels, and the (symbol, protein) that each may stand for."""
        keys = ["gene", "gene_id", "transcript", "chromosome"]
        label = group_rows(table[keys])
        distinct = table[keys].take(firsts(label)).reset_index(drop=True)
        labels = pd.DataFrame(
            {
                "gene": _folded(distinct["gene"]),
                "gene_id": _folded(distinct["gene_id"]),
                "transcript": distinct["transcript"].map(fold_transcript, na_action="ignore"),
            },
            dtype="str",
        )
        by_id, by_name = self._look_up(labels["gene_id"]), self._look_up(labels["gene"])
        by_name["doubt"] += _AGAINST_ID * by_name["label"].isin(by_id["label"])
        found = pd.concat([by_id, by_name])

        nameless = labels[~labels.index.isin(found["label"])]
        found = pd.concat([found, self._by_transcript(nameless, labels, found)])
        unknown = labels["gene"][~labels.index.isin(found["label"])].dropna()
        lists = unknown[unknown.str.contains(_LIST)].str.split(_LIST, regex=True)
        found = pd.concat([found, self._look_up(lists.explode())])
        dates = unknown[unknown.str.fullmatch(_DATE)]
        labels["is_date"] = labels.index.isin(dates.index)
        found = pd.concat([found, self._look_up(dates.map(_symbols_behind).explode().dropna())])
        found = found.groupby(["label", "symbol", "protein"], as_index=False).min()
        return label, labels, found

    def has_protein(self, table: pd.DataFrame) -> Bools:
        """Whether each row may be of a gene that has a protein in the reference."""
        label, _, options = self.candidates(table)
        return np.isin(label, options.loc[options["protein"] >= 0, "label"])

    def choose(self, table: pd.DataFrame, changes: Changes, usable: Bools) -> Genes:
        label, labels, options = self.candidates(table)
        gene = group(options["label"], pd.factorize(options["symbol"])[0])
        owner = options["label"].to_numpy()
        contested = np.bincount(owner[firsts(gene)], minlength=len(labels)) > 1
        rows = np.flatnonzero(usable & contested[label])
        options["score"] = self._scores(rows, label, options, changes)

        ranked = options.sort_values("score", ascending=False, kind="stable")
        best = ranked.drop_duplicates("label").set_index("label").reindex(owner)
        chosen = options["symbol"].to_numpy() == best["symbol"].to_numpy()
        # Two genes that make one protein are no rivals: either gives the same residue.
        rival = ~chosen & (options["protein"].to_numpy() != best["protein"].to_numpy())
        rival &= options["score"].to_numpy() > best["score"].to_numpy() - _MARGIN
        options = options[chosen & (total(owner, rival) == 0)]
        proteins = options.loc[options["protein"] >= 0, ["label", "protein"]]

        symbol = options.groupby("label")["symbol"].first().reindex(labels.index)
        fate = np.select(
            [
                labels.index.isin(proteins["label"]),
                labels["is_date"],
                symbol.notna(),
                contested,
                labels["gene"].isna() & labels["gene_id"].isna(),
            ],
            ["", Fate.GENE_IS_DATE, Fate.NO_PROTEIN, Fate.AMBIGUOUS_GENE, Fate.NO_GENE],
            Fate.UNKNOWN_GENE,
        )
        fates = pd.Categorical(pd.Series(fate).where(fate != ""))
        return Genes(label, pd.Categorical(symbol), fates, proteins)

    def _look_up(self, names: pd.Series) -> pd.DataFrame:
        asked = pd.DataFrame({"label": names.index, "name": names.astype("str").array}).dropna()
        # Most of the table's names are not asked for, and Arrow sifts them far faster than a merge.
        wanted = pa.array(asked["name"], pa.large_string())
        known = self._names if len(asked) else self._names[:0]
        is_asked = pc.is_in(pa.array(known["name"], pa.large_string()), wanted)
        found = asked.merge(known[np.asarray(is_asked, bool)], on="name")
        return found[["label", "symbol"]].assign(
            protein=self._proteins.accessions.get_indexer(pd.Index(found["protein"])),
            doubt=found["kind"].map(_DOUBT).astype(float),
        )

    def _by_transcript(
        self, nameless: pd.DataFrame, labels: pd.DataFrame, found: pd.DataFrame
    ) -> pd.DataFrame:
        """The gene that the translations, or else other rows, give to the same transcript."""
        transcripts = nameless["transcript"].dropna()
        listed = self._look_up(transcripts.map(self._gene_of))
        rest = transcripts.drop(listed["label"]).rename_axis("label").reset_index()
        known = found.join(labels["transcript"], on="label").drop(columns="label")
        return pd.concat([listed, rest.merge(known, on="transcript").drop(columns="transcript")])

    def _scores(self, rows: Ints, label: Ints, options: pd.DataFrame, changes: Changes) -> Floats:
        """Each option's log odds, from its kind of name and the positions that it would place."""
        rows, option = _expand(rows, label[rows], options["label"].to_numpy())
        protein = options["protein"].to_numpy()[option]
        tried = changes.reported(rows, protein).assign(option=option)
        tried = tried[(protein >= 0) & (tried["aa"] != UNSTATED)]
        doubt, owner = options["doubt"].to_numpy(), options["label"].to_numpy()

        def scores(changes: pd.DataFrame) -> Floats:
            distinct = changes.drop_duplicates(["option", "aa_position"])
            return _PER_FIT * np.bincount(distinct["option"], minlength=len(options)) - doubt

        def placed(chosen: Bools) -> pd.DataFrame:
            some = tried[chosen[tried["option"]]]
            some = some.assign(isoform_group=group(isoform_groups(some), some["option"]))
            residue, log_odds = infer_residues(some, self._proteins)
            return some[(residue > 0) & (log_odds >= CONFIDENT)]

        # A wrong gene is slow to try, so one that could not catch up with the favourite is not.
        is_favourite = doubt == options.groupby("label")["doubt"].transform("min").to_numpy()
        first = scores(placed(is_favourite))
        to_beat = pd.Series(first).groupby(owner).transform("max").to_numpy() - _MARGIN
        return np.maximum(first, scores(placed(~is_favourite & (scores(tried) > to_beat))))


def _folded(names: pd.Series) -> pd.Series:
    folded = names.map(fold_name, na_action="ignore").astype("str")
    return folded.mask(folded.isin(_NOT_A_NAME))


def _expand(rows: Ints, label: Ints, owners: Ints) -> tuple[Ints, Ints]:
    """Pair each row with every index at which the sorted `owners` holds its label."""
    counts = np.bincount(owners, minlength=int(label.max(initial=-1)) + 1)
    starts = np.cumsum(counts) - counts
    return np.repeat(rows, counts[label]), ranges(starts[label], counts[label])


def _symbols_behind(name: str) -> list[str]:
    """The symbols that `name`, such as 1-MAR, may stand for. Amino acids then tell them apart."""
    day, _, short = name.partition("-")
    month = _MONTHS.get(short, "") if re.fullmatch(r"\d\d?", day) else ""
    return [f"{month[:letters]}{day}" for letters in range(3, len(month) + 1)]
