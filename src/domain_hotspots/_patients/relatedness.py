"""Which tumours share more private mutations than chance allows.

Only tumours that share a rare mutation are ever compared, so the work grows with the rows. Each
function takes `carriers`: a row for each `tumour` and `mutation`, with the `gene` that it lies in.
All three are integers.
"""

from math import lgamma, log

import numpy as np
import pandas as pd

from domain_hotspots._stats.arrays import codes, paired, repeats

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
    protein = codes(rows["protein"])
    residue = rows["residue"].to_numpy(np.int32, na_value=0)
    alt_aa = codes(rows["alt_aa"])
    key = paired(protein, residue)
    key *= int(alt_aa.max(initial=0)) + 2
    key += alt_aa + np.int16(1)
    gene = protein.astype(np.int32)

    unplaced = np.flatnonzero((protein < 0) | (residue <= 0))
    named = rows["chromosome"].take(unplaced).astype("category").cat
    chromosomes = pd.factorize(named.categories.astype("str").str.removeprefix("chr"))[0]
    start = rows["start"].take(unplaced).to_numpy(np.int64, na_value=0)
    locus = (np.append(chromosomes + 1, 0)[named.codes] << 40) + start
    key[unplaced], gene[unplaced] = -locus, -1 - pd.factorize(locus // _LOCUS_WINDOW)[0]

    known = tumour >= 0
    known[unplaced[start <= 0]] = False
    key = key[known]
    key = pd.factorize(key)[0].astype(np.int32)
    columns = {"tumour": tumour[known].astype(np.int32), "mutation": key, "gene": gene[known]}
    return distinct(pd.DataFrame(columns, copy=False))


def distinct(carriers: pd.DataFrame) -> pd.DataFrame:
    kept = ~repeats(carriers["mutation"], carriers["tumour"])
    return carriers.loc[kept].reset_index(drop=True)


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
    recurring = np.bincount(carriers["tumour"].to_numpy()[_is_of(private, carriers)])
    shared = _shared(_condensed(private, carriers), ["mutation"])
    larger = np.maximum(burden[shared["first"]], burden[shared["second"]])
    chance = (shared["carriers"] - 1) * np.maximum(larger / burden.sum(), 1 / tumours)
    pairs = (
        shared.assign(log_chance=shared["genes"] * np.log(np.minimum(chance, 1)))
        .groupby(["first", "second"], as_index=False)[["genes", "log_chance"]]
        .sum()
    )
    is_large = _is_large_part(pairs["genes"], burden[pairs["first"]], burden[pairs["second"]])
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
    """The shared mutations that may be one patient's own, each with its `carrier_set`.

    The regions of one tumour carry its trunk together. Artefacts each fall on other samples.
    """
    mutation = carriers["mutation"].to_numpy()
    count = np.bincount(mutation)
    # A sum of hashes stands for the set of a mutation's carriers.
    hashes, gene = np.zeros(len(count), np.uint64), np.zeros(len(count), np.int64)
    tumour = carriers["tumour"].to_numpy()
    np.add.at(hashes, mutation, pd.util.hash_array(np.arange(tumour.max(initial=0) + 1))[tumour])
    gene[mutation] = carriers["gene"]
    most = np.clip(tumours // 2, _MOST_REGIONS_ALONE, MOST_REGIONS)
    shared = pd.DataFrame({"gene": gene, "carriers": count})[(count > 1) & (count <= most)]
    shared["carrier_set"] = pd.factorize(hashes[shared.index])[0]
    genes = shared.groupby("carrier_set")["gene"].transform("nunique")
    private = shared[(shared["carriers"] <= _FEW_CARRIERS) | (genes >= _TRUNK_GENES)]
    return private.rename_axis("mutation").reset_index()


def _condensed(private: pd.DataFrame, carriers: pd.DataFrame) -> pd.DataFrame:
    """The carriers of the `private` mutations, where one mutation stands for so many `genes`.

    A trunk's mutations all say the same, and listing each for every pair would fill the memory.
    Only those stay apart of which a carrier shares that gene with other tumours too.
    """

    def carriers_of(mutations: pd.DataFrame) -> pd.DataFrame:
        return carriers[_is_of(mutations, carriers)].reset_index(drop=True)

    private = private.drop_duplicates(["carrier_set", "gene"])
    own = carriers_of(private)
    is_twice = repeats(own["gene"], own["tumour"], keep=False)
    is_apart = private["mutation"].isin(own.loc[is_twice, "mutation"])
    alike = private[~is_apart].groupby("carrier_set")["mutation"]
    trunks = private[~is_apart].assign(genes=alike.transform("size")).drop_duplicates("carrier_set")
    kept = pd.concat([private[is_apart].assign(genes=1), trunks])
    return carriers_of(kept).merge(kept[["mutation", "carriers", "genes"]])


def _is_of(mutations: pd.DataFrame, carriers: pd.DataFrame) -> np.ndarray:
    is_listed = np.zeros(carriers["mutation"].max() + 1, bool)
    is_listed[mutations["mutation"]] = True
    return is_listed[carriers["mutation"]]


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
