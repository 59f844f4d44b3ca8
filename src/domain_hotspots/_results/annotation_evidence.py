"""What an atlas knows of each placed change: its numbers, its verdict and the reasons."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from domain_hotspots._fates import FATES, Fate
from domain_hotspots._results.atlas.changes import spell
from domain_hotspots._results.atlas.file import Atlas
from domain_hotspots._results.numbering import likely_residues
from domain_hotspots._schemas.catalogues import COLUMN_KEY, RESIDUE_KEY

VERDICTS = ("hotspot", "candidate", "no_evidence", "not_tested", "not_placed")

_BEST_KNOWN = ["best_known", "best_known_count"]
_MOST_CITED = 3
_MISNUMBERED = [
    Fate.REFERENCE_MISMATCH,
    Fate.DOUBTFUL_ISOFORM,
    Fate.UNKNOWN_GENE,
    Fate.AMBIGUOUS_GENE,
]


def weigh_evidence(placed: pd.DataFrame, atlas: Atlas, prior: pd.DataFrame | None) -> pd.DataFrame:
    """A row for each of `placed`. `prior` has the residues of a second atlas, on the first's."""
    text = ["class", "protein", "fate", "gene", "symbol", "ref_aa", "alt_aa"]
    rows = placed[[*text, "row", "residue", "residue_end", "aa_position", "start"]]
    rows = rows.astype(dict.fromkeys(text, "str")).assign(change=spell(placed))
    rows = rows.reset_index(drop=True)
    is_placed = rows["residue"].notna()
    sequenced = pd.Series(atlas.sequenced(rows["protein"]), dtype="Int64").where(is_placed)
    rows = rows.assign(sequenced=sequenced)
    for add in (_with_column, _with_residue, _with_counts, _with_homologues, _with_region):
        rows = add(rows, atlas)
    if prior is not None:
        names = {name: f"atlas_{name}" for name in ("count", "lfdr", "called", "flags")}
        theirs = prior[[*RESIDUE_KEY, *names]].astype({"count": "Int64"}).rename(columns=names)
        rows = rows.merge(theirs, how="left", on=RESIDUE_KEY)
        rows["atlas_count"] = rows["atlas_count"].fillna(0).where(is_placed)
    rows = _with_verdict(rows, atlas)
    if prior is not None:
        rows["atlas_lfdr"] = rows["atlas_lfdr"].where(rows["by_residue"])
    rows["perhaps"] = _perhaps(rows, atlas)
    return rows.assign(reasons=[_reasons(row, atlas) for row in rows.to_dict("records")])


def _with_column(rows: pd.DataFrame, atlas: Atlas) -> pd.DataFrame:
    """A residue in nested domains shows its best column."""
    runs = atlas.table("aligned", protein=rows["protein"]).rename(columns={"residue": "first"})
    aligned = rows[RESIDUE_KEY].dropna().drop_duplicates().merge(runs)
    step = aligned["residue"] - aligned.pop("first")
    aligned = aligned.assign(position=aligned["position"] + step)
    aligned = aligned[(step >= 0) & (step < aligned["length"])]
    columns = atlas.table("columns", domain=aligned["domain"])
    names = {name: f"column_{name}" for name in ("count", "q_value", "flags", *_BEST_KNOWN)}
    found = aligned.merge(columns.rename(columns=names), how="left", on=COLUMN_KEY)
    found = found.merge(atlas.table("domains"), how="left")
    found["column_support"] = found["column_support"].eq(True)
    # An atlas lists only the columns that have a mutation.
    filled = found.fillna({"column_count": 0, "column_q_value": 1})
    found = found.mask(found["position"].notna(), filled)
    found = found.sort_values(["column_support", "column_q_value"], ascending=[False, True])
    rows = rows.merge(found.drop_duplicates(RESIDUE_KEY), how="left", on=RESIDUE_KEY)
    places = [
        (rows["position"].notna(), "in_column"),
        (rows["domain"].notna(), "domain_insertion"),
        (rows["residue"].notna(), "outside_domain"),
    ]
    return rows.assign(placement=rows["fate"].fillna("other_class").case_when(places))


def _with_residue(rows: pd.DataFrame, atlas: Atlas) -> pd.DataFrame:
    residues = atlas.table("residues", protein=rows["protein"])
    names = {"count": "residue_count", "q_value": "own_q_value", "reasons": "prior_reasons"}
    rows = rows.merge(residues.rename(columns=names), how="left", on=RESIDUE_KEY)
    return rows.assign(
        residue_count=rows["residue_count"].fillna(0).where(rows["sequenced"].fillna(0) > 0),
        called=rows["called"].eq(True),
    ).fillna({"flags": "", "prior_reasons": ""})


def _with_counts(rows: pd.DataFrame, atlas: Atlas) -> pd.DataFrame:
    seen = atlas.table("changes", protein=rows["protein"]).merge(
        rows[RESIDUE_KEY].drop_duplicates()
    )
    change = [*RESIDUE_KEY, "class", "change"]
    counts = seen.assign(change_count=seen["count"] - seen["repeated"])
    counted = seen[seen["class"].isin(atlas.classes)]
    for table in (
        counts.groupby(change, as_index=False)[["change_count"]].sum(),
        _cohorts(seen, change, "cohorts"),
        _cohorts(counted, RESIDUE_KEY, "residue_cohorts"),
    ):
        rows = rows.merge(table, how="left")
    # Other changes are not told apart, or were not when the atlas was made.
    is_exact = rows["class"].isin(["silent", "nonsense"]) | (rows["change"] != "")
    is_exact &= (rows["class"] != "inframe") | atlas.about.tested_indels
    is_exact &= rows["residue_count"].notna()
    return rows.assign(
        change_count=rows["change_count"].fillna(0).where(is_exact),
        cohorts=rows["cohorts"].where(is_exact),
    )


def _cohorts(seen: pd.DataFrame, keys: list[str], name: str) -> pd.DataFrame:
    """For each key its cohorts, as in "THCA 290; GBM 5"."""
    counts = seen.groupby([*keys, "cohort"], as_index=False)[["count"]].sum()
    counts = counts.sort_values("count", ascending=False, kind="stable")
    return _joined(counts[keys], counts["cohort"] + " " + counts["count"].astype("str"), name)


def _joined(keys: pd.DataFrame, labels: pd.Series, name: str) -> pd.DataFrame:
    listed = defaultdict(list)
    for key, label in zip(keys.itertuples(index=False, name=None), labels, strict=True):
        listed[key].append(label)
    joined = pd.array(list(map("; ".join, listed.values())), "str")
    return keys.drop_duplicates().assign(**{name: joined})


def _with_homologues(rows: pd.DataFrame, atlas: Atlas) -> pd.DataFrame:
    """Of the hotspots that support a residue, the most mutated is cited first."""
    found = atlas.table("homologues", protein=rows["protein"])
    found = found.merge(rows[RESIDUE_KEY].drop_duplicates())
    others = found[found["identity"].notna()].groupby(RESIDUE_KEY).head(_MOST_CITED)
    alike = (100 * others["identity"]).round().astype(int).astype("str")
    words = "homologue " + others["hotspot"] + " (" + alike + "% alike)"
    best = found.drop_duplicates(RESIDUE_KEY)[[*RESIDUE_KEY, "q_value", *_BEST_KNOWN]]
    rows = rows.merge(best, how="left", on=RESIDUE_KEY)
    return rows.merge(_joined(others[RESIDUE_KEY], words, "homologues"), how="left")


def _with_region(rows: pd.DataFrame, atlas: Atlas) -> pd.DataFrame:
    """The best called region that an in-frame indel overlaps."""
    indels = rows.loc[rows["class"] == "inframe", [*RESIDUE_KEY, "residue_end"]].dropna()
    regions = atlas.table("regions", protein=indels["protein"])
    found = indels.reset_index().merge(regions)
    found = found[(found["residue"] <= found["end"]) & (found["residue_end"] >= found["start"])]
    found = found.sort_values("q_value").drop_duplicates("index").set_index("index")
    commonest = found["changes"].str.extract(r"^([^;]*) (\d+)")
    found = found.assign(
        name=found["gene"] + " " + found["start"].astype("str") + "-" + found["end"].astype("str"),
        best_known=found["gene"] + " " + commonest[0],
        best_known_count=commonest[1].astype("Int64"),
    )
    found = found[["name", "count", "q_value", "flags", *_BEST_KNOWN]].add_prefix("region_")
    return rows.join(found).rename(columns={"region_name": "region"})


def _with_verdict(rows: pd.DataFrame, atlas: Atlas) -> pd.DataFrame:
    about, is_placed = atlas.about, rows["residue"].notna()
    is_counted = rows["class"].isin(about.classes)
    is_indel = (rows["class"] == "inframe") & about.tested_indels
    is_other = rows["class"].notna() & ~is_counted & ~is_indel
    by_residue = is_counted & (rows["position"].notna() | about.tested_outside_columns)
    is_tested = (by_residue | is_indel) & rows["residue_count"].notna()
    by_residue &= is_tested

    # What supports a change also gives its q-value, its flags and its best known change.
    in_region = is_tested & rows["region"].notna()
    is_own = by_residue & rows["called"] & ~in_region
    by_homologue = by_residue & rows["homologues"].notna()
    by_column = by_residue & rows["column_support"].eq(True)
    kinds = [in_region, is_own, by_homologue, by_column, is_tested]

    def first(*options: Any) -> pd.Series:
        return pd.Series(np.nan, rows.index, object).case_when(
            list(zip(kinds, options, strict=True))
        )

    support = first("own", "own", "homologue", "column", "none").astype("str")
    own_q_value = rows["own_q_value"].where(by_residue).fillna(1)
    q_value = first(
        rows["region_q_value"], own_q_value, rows["q_value"], rows["column_q_value"], own_q_value
    )
    own_flags = rows["flags"].where(by_residue, "")
    flags = own_flags.where(own_flags != "", rows["column_flags"].where(by_residue))
    best_known = {
        name: rows[f"region_{name}"].fillna(
            rows[name].fillna(rows[f"column_{name}"]).where(is_counted | ~is_indel)
        )
        for name in _BEST_KNOWN
    }

    is_likely = rows["likely"].eq(True) | by_homologue | by_column
    if "atlas_called" in rows:
        is_likely |= rows["atlas_called"].eq(True) & (rows["atlas_flags"] == "")
    verdicts = {
        "hotspot": in_region | is_own,
        "candidate": by_residue & is_likely & (own_flags == ""),
        "no_evidence": is_tested,
        "not_tested": is_other | is_placed,
    }
    return rows.assign(
        verdict=np.select(
            [np.asarray(each, bool) for each in verdicts.values()], list(verdicts), "not_placed"
        ),
        support=support,
        hotspot=(support != "none").astype("boolean").where(is_tested),
        q_value=q_value.astype(float),
        hotspot_flags=first(rows["region_flags"], own_flags, flags, flags, flags).astype("str"),
        lfdr=rows["lfdr"].where(by_residue),
        column_q_value=rows["column_q_value"].where(by_residue),
        by_residue=by_residue,
        **best_known,
    )


def _perhaps(rows: pd.DataFrame, atlas: Atlas) -> pd.Series:
    """Words for the residue that a row may mean, if it was typed in another numbering."""
    is_lost = rows["fate"].isin(_MISNUMBERED) & (rows["verdict"] == "not_placed")
    is_quiet = rows["by_residue"] & (rows["residue_count"] == 0) & rows["start"].isna()
    is_quiet &= rows["residue"] == rows["aa_position"]
    is_asked = (is_lost | is_quiet.fillna(False)) & rows["class"].isin(atlas.classes)
    guesses = likely_residues(rows[is_asked].dropna(subset=["ref_aa", "aa_position"]), atlas)
    residues = atlas.table("residues", protein=[guess.protein for guess in guesses.values()])
    known = {(row["protein"], row["residue"]): row for row in residues.to_dict("records")}
    words = {}
    for line, (_, gene, protein, residue) in guesses.items():
        words[line] = f"perhaps {gene} {rows['ref_aa'][line]}{residue}"
        if row := known.get((protein, residue)):
            kind = "a hotspot" if row["called"] else "mutated"
            words[line] += f", {kind} in {_patients(row['count'])}"
    return pd.Series(words, dtype="str").reindex(rows.index)


def _reasons(row: dict[Any, Any], atlas: Atlas) -> str:
    if row["verdict"] == "not_tested":
        return _why_untested(row, atlas)
    if row["verdict"] == "not_placed":
        cause = _uncapitalised(FATES.get(row["placement"], "").partition(";")[0])
        return "; ".join(filter(pd.notna, [row["perhaps"], cause]))
    of_all = f"of {_patients(row['sequenced'])}"
    flags = row["region_flags"] if pd.notna(row["region"]) else row["flags"] * row["by_residue"]
    reasons = [f"flagged as a likely artefact ({flags.replace(';', ', ')})"] if flags else []
    if pd.notna(row["region"]):
        return "; ".join([*reasons, f"region {row['region']}, in {row['region_count']:,} {of_all}"])
    if not row["by_residue"]:
        return f"in no region where the in-frame indels {of_all} recur"

    own = (
        row["perhaps"]
        if pd.notna(row["perhaps"])
        else f"mutated in {row['residue_count']:,} {of_all}"
    )
    raised = [reason for reason in row["prior_reasons"].split("; ") if reason]
    # The run's own reasons name only the strongest homologue.
    cited = row["homologues"].split("; ") if pd.notna(row["homologues"]) else []
    if row["support"] == "homologue":
        raised = [*cited, *raised]
    if row["support"] == "column":
        raised.append(f"column {row['domain_name']} {row['position']} has an excess in many genes")
    if row.get("atlas_called") is True and row["verdict"] != "hotspot":
        raised.append(f"a hotspot of the atlas, in {_patients(row['atlas_count'])}")
    reasons += [own, *raised] if row["verdict"] != "candidate" else [*raised, own]
    return "; ".join(dict.fromkeys(reasons))


def _why_untested(row: dict[Any, Any], atlas: Atlas) -> str:
    kind = row["class"]
    if kind not in atlas.classes and not (kind == "inframe" and atlas.about.tested_indels):
        if kind == "inframe":
            return "no in-frame indel was tested"
        what = "it changes no residue" if kind == "other" else f"it is {kind}"
        return f"{what}, and only {' and '.join(atlas.classes)} changes were counted"
    if row["sequenced"] == 0:
        return f"nobody was sequenced for {row['symbol']}"
    return "an earlier version tested only the residues in domain columns"


def _patients(count: int) -> str:
    return f"{count:,} patient{'' if count == 1 else 's'}"


def _uncapitalised(sentence: str) -> str:
    return sentence[:1].lower() + sentence[1:]
