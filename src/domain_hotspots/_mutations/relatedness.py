"""Which tumours share more private mutations than chance allows.

Only tumours that share a rare mutation are ever compared, so the work grows with the rows. Each
function takes `carriers`: a row for each `tumour` and `mutation`, with the `gene` that it lies in.
All three are integers.
"""

from math import lgamma, log

import numpy as np
import pandas as pd

# A mutation in more tumours than this is a driver or an artefact, unless it is in a trunk.
_FEW_CARRIERS = 4
# A trunk: mutations of this many genes that are all in exactly the same tumours.
_TRUNK_GENES = 3
# The most tumours that a trunk may have, and the most if they are over half of all there are.
MOST_REGIONS, _MOST_REGIONS_ALONE = 12, 6
# Two tumours may share this many genes' mutations by way of drivers alone.
_DRIVERS = 2
# No two tumours share this many drivers, so it settles a cohort too small to show what is common.
_SURELY_ENOUGH = 10
# The chance that any unrelated pair of the whole run passes.
_LEVEL = 0.01
# Contamination and batches leave many shared mutations, but they are a small part of the whole.
_OF_LARGER, _OF_SMALLER = 0.1, 0.5
_LOCUS_WINDOW = 100_000


def list_carriers(rows: pd.DataFrame, tumour: np.ndarray) -> pd.DataFrame:
    """A mutation is a residue's change, which holds across builds, or else a locus."""
    protein = rows["protein"].astype("category").cat.codes.to_numpy(np.int64)
    residue = rows["residue"].to_numpy(np.int64, na_value=0)
    alt_aa = rows["alt_aa"].astype("category").cat.codes.to_numpy(np.int64) + 1
    named = rows["chromosome"].astype("category").cat
    chromosomes = pd.factorize(named.categories.astype("str").str.removeprefix("chr"))[0]
    start = rows["start"].to_numpy(np.int64, na_value=0)
    locus = (np.append(chromosomes + 1, 0)[named.codes] << 40) + start

    is_placed = (protein >= 0) & (residue > 0)
    known = (is_placed | (start > 0)) & (tumour >= 0)
    change = (protein * (residue.max(initial=0) + 1) + residue) * (alt_aa.max(initial=0) + 1)
    key = np.where(is_placed, change + alt_aa, -locus)[known]
    gene = np.where(is_placed, protein, -1 - locus // _LOCUS_WINDOW)[known]
    return distinct(
        pd.DataFrame({"tumour": tumour[known], "mutation": pd.factorize(key)[0], "gene": gene})
    )


def distinct(carriers: pd.DataFrame) -> pd.DataFrame:
    mutation = carriers["mutation"].to_numpy(np.int64)
    # Most mutations have one row, and need no closer look.
    recurs = np.bincount(mutation)[mutation] > 1
    repeated = np.zeros(len(carriers), bool)
    repeated[recurs] = carriers.loc[recurs].duplicated(["mutation", "tumour"])
    return carriers.loc[~repeated]


def related_pairs(carriers: pd.DataFrame) -> list[tuple[int, int]]:
    """The pairs of tumours that come from one patient, the surest first.

    Under the null each mutation keeps its number of carriers, and falls on tumours by their
    burden. A pair's p-value is bounded by the chance of the mutations that it shares, times the
    ways to choose as many from those of either tumour that recur at all.
    """
    burden = np.bincount(carriers["tumour"])
    tumours = int(np.count_nonzero(burden))
    private = _private(carriers, tumours)
    if private.empty:
        return []
    shared = _shared(private, ["mutation"])
    larger = np.maximum(burden[shared["first"]], burden[shared["second"]])
    chance = (shared["carriers"] - 1) * np.maximum(larger / burden.sum(), 1 / tumours)
    pairs = (
        shared.assign(log_chance=np.log(np.minimum(chance, 1)))
        .groupby(["first", "second"])["log_chance"]
        .agg(["size", "sum"])
        .reset_index()
    )
    is_large = _is_large_part(pairs["size"], burden[pairs["first"]], burden[pairs["second"]])
    recurring = np.bincount(private["tumour"])
    log_level = log(_LEVEL / (tumours * (tumours - 1) / 2))
    found = []
    for first, second, genes, log_chance in pairs.loc[is_large].itertuples(index=False):
        log_p = log_chance + _log_choose(min(recurring[first], recurring[second]), genes)
        if genes >= _SURELY_ENOUGH or (genes > _DRIVERS and log_p <= log_level):
            found.append((log_p, first, second))
    return [(first, second) for _, first, second in sorted(found)]


def related_namesakes(carriers: pd.DataFrame, name: np.ndarray) -> list[tuple[int, int]]:
    """The pairs of tumours with one `name` whose mutations agree.

    The name is evidence too, so two private mutations will do, or most mutations of any kind.
    """
    burden = np.bincount(carriers["tumour"], minlength=len(name))
    everywhere = np.bincount(carriers["mutation"])
    own = carriers.loc[(np.bincount(name)[name] > 1)[carriers["tumour"]]]
    own = own.assign(name=name[own["tumour"]])
    own["carriers"] = own.groupby(["name", "mutation"])["tumour"].transform("size")
    shared = _shared(own.loc[own["carriers"].between(2, MOST_REGIONS)], ["name", "mutation"])
    shared["is_private"] = shared["carriers"] == everywhere[shared["mutation"]]
    pairs = shared.groupby(["first", "second"])["is_private"].agg(["size", "sum"]).reset_index()
    first, second = burden[pairs["first"]], burden[pairs["second"]]
    agree = (pairs["sum"] >= 2) & _is_large_part(pairs["size"], first, second)
    agree |= pairs["size"] > np.maximum(first, second) / 2
    return list(zip(pairs.loc[agree, "first"], pairs.loc[agree, "second"], strict=True))


def _private(carriers: pd.DataFrame, tumours: int) -> pd.DataFrame:
    """The shared mutations that may be one patient's own, with their number of `carriers`.

    The regions of one tumour carry its trunk together. Artefacts each fall on other samples.
    """
    count = np.bincount(carriers["mutation"])[carriers["mutation"]]
    most = np.clip(tumours // 2, _MOST_REGIONS_ALONE, MOST_REGIONS)
    shared = carriers.assign(carriers=count).loc[(count > 1) & (count <= most)]
    # A sum of hashes stands for the set of a mutation's carriers.
    hashes = pd.Series(pd.util.hash_array(shared["tumour"].to_numpy()) >> 8, shared.index)
    carrier_set = hashes.groupby(shared["mutation"]).transform("sum")
    genes = shared["gene"].groupby(carrier_set).transform("nunique")
    return shared.loc[(shared["carriers"] <= _FEW_CARRIERS) | (genes >= _TRUNK_GENES)]


def _shared(carriers: pd.DataFrame, on: list[str]) -> pd.DataFrame:
    """Each pair's rarest shared mutation in each gene: one event may change several residues."""
    others = carriers[[*on, "tumour"]].rename(columns={"tumour": "second"})
    both = carriers.rename(columns={"tumour": "first"}).merge(others, on=on)
    both = both.loc[both["first"] < both["second"]].sort_values("carriers", kind="stable")
    return both.drop_duplicates(["first", "second", "gene"])


def _is_large_part(shared: pd.Series, first: np.ndarray, second: np.ndarray) -> pd.Series:
    """Of both tumours' mutations, or of the smaller's, since a relapse may be hypermutated."""
    larger, smaller = np.maximum(first, second), np.minimum(first, second)
    return (shared >= _OF_LARGER * larger) | (shared >= _OF_SMALLER * smaller)


def _log_choose(n: int, k: int) -> float:
    return lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1)
