"""What lies in each hotspot column: its genes' aligned sequences, changes and cohorts."""

from collections import Counter, defaultdict
from typing import Any

import pandas as pd

from domain_hotspots._catalogue.results import Results

FLANK = 10
_MOST_MEMBERS, _MEMBERS_IN_ALL, _LEAST_MEMBERS = 200, 12_000, 10
_MOST_BARS = 12

Residue = tuple[str, int]


def describe_columns(
    results: Results, hotspots: pd.DataFrame, events: pd.DataFrame
) -> list[dict[Any, Any]]:
    """One entry for each of `hotspots`. `events` are the pooled, counted mutations."""
    members = hotspots[["domain", "position"]].merge(results.hotspot_residues)
    own = events[events["protein"].isin(members["protein"])].astype({"protein": "str"})
    counts = Counter(zip(own["protein"].tolist(), own["residue"].tolist(), strict=True))
    aligner = _Aligner(results, set(members["protein"]), counts)
    carried = own.merge(members[["domain", "position", "protein", "residue", "ref_aa"]])
    new = carried["alt_aa"].astype("str").fillna(carried["class"].astype("str"))
    changes = _tallies(carried, carried["ref_aa"] + " → " + new)
    cohorts = _tallies(carried, carried["cohort"].astype("str"))

    by_column = defaultdict(list)
    for row in members.to_dict("records"):
        by_column[row["domain"], row["position"]].append(row)
    described, room = [], _MEMBERS_IN_ALL
    for row in hotspots.to_dict("records"):
        key = row["domain"], row["position"]
        shown = by_column[key][: min(max(room, _LEAST_MEMBERS), _MOST_MEMBERS)]
        room -= len(shown)
        described.append(
            row
            | {
                "all_genes": " ".join(dict.fromkeys(member["gene"] for member in by_column[key])),
                "residues": len(by_column[key]),
                "members": [aligner.member(member) for member in shown],
                "changes": changes[key],
                "by_cohort": cohorts[key],
            }
        )
    return described


class _Aligner:
    def __init__(self, results: Results, proteins: set[str], counts: Counter[Residue]) -> None:
        self._counts = counts
        self._hits = defaultdict(list)
        for hit in results.alignments[results.alignments["protein"].isin(proteins)].to_dict(
            "records"
        ):
            self._hits[hit["domain"], hit["protein"]].append(hit)

    def member(self, row: dict[Any, Any]) -> list[Any]:
        """The residue, then the letters and the counts of the columns around it."""
        filled = self._filled(row)
        window = range(row["position"] - FLANK, row["position"] + FLANK + 1)
        cells = [filled.get(column, ("-", 0)) for column in window]
        return [
            *(row["gene"], row["protein"], f"{row['ref_aa']}{row['residue']}"),
            *(row["count"], int(row["rare"]), row["changes"]),
            "".join(letter for letter, _ in cells),
            [self._counts[row["protein"], residue] for _, residue in cells],
        ]

    def _filled(self, row: dict[Any, Any]) -> dict[int, tuple[str, int]]:
        """The letter and residue in each column, for the copy of the domain that holds `row`."""
        hits = self._hits[row["domain"], row["protein"]]
        for hit in reversed([hit for hit in hits if hit["protein_start"] <= row["residue"]]):
            filled, column, residue = {}, hit["model_start"], hit["protein_start"]
            for letter in hit["alignment"]:
                if letter.isupper():
                    filled[column] = letter, residue
                column += not letter.islower()
                residue += letter != "-"
            if filled.get(row["position"]) == (row["ref_aa"], row["residue"]):
                return filled
        return {row["position"]: (row["ref_aa"], row["residue"])}


def _tallies(carried: pd.DataFrame, labels: pd.Series) -> dict[Any, Any]:
    """For each column, the bars of its commonest labels, and one for all the rest."""
    counters: dict[Any, Counter[str]] = defaultdict(Counter)
    sizes = labels.groupby([carried["domain"], carried["position"], labels]).size()
    for domain, position, label, size in (
        sizes.rename("size").rename_axis([0, 1, 2]).reset_index().to_numpy()
    ):
        counters[domain, position][label] = size
    charts = {}
    for key, counter in counters.items():
        bars = counter.most_common(_MOST_BARS)
        if rest := counter.total() - sum(size for _, size in bars):
            bars.append((f"{len(counter) - len(bars)} more", rest))
        names, counts = map(list, zip(*bars, strict=True))
        charts[key] = {"bars": {"name": names, "count": counts}}
    return charts
