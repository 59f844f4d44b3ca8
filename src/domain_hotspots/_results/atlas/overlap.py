"""Finding a run's patients in an atlas, which has no ids, by their private mutations.

A tumour that is in the atlas has nearly all its changes in one of the atlas's cohorts. Another has
few there, and mostly those that recur, which are left out here. For the remaining changes,

    log LR = sum over those found of log(s / p) + sum over the others of log((1 - s) / (1 - p)),

where s is the share that two pipelines both find in one tumour, and p the chance that a stranger's
change in that protein is in the atlas. By Good and Turing (Good 1953, Biometrika 40:237), p is the
share of the atlas's own changes that another of its patients has too. A stranger reaches a
likelihood ratio of T with a chance below 1 / T.
"""

import numpy as np
import pandas as pd

from domain_hotspots._results.atlas.file import Atlas
from domain_hotspots._stats.arrays import Floats, Ints, codes, firsts, group, sums, total

_TEXT = ["protein", "class", "change"]
# Indels slip in the same repeats in every tumour of some kinds.
_SUBSTITUTIONS = ["missense", "silent", "nonsense"]
# A change that this many of the atlas's patients have says nothing of who has it.
_RECURRENT = 3
# Round figures, not tuned. The share guards against strangers who are alike, as in melanoma.
_FOUND_AGAIN, _LEAST_SHARE, _FALSE_ALARM = 0.7, 0.5, 1e-4
# A protein's chance is drawn towards the whole atlas's with the weight of this many changes.
_SMOOTHING = 20


def find_overlap(mutations: pd.DataFrame, atlas: Atlas) -> pd.DataFrame:
    """Each `cohort` and `patient` that is in the atlas, and the atlas's cohort, `found_in`.

    `mutations` are as `read_changes` gives them, on the atlas's reference. On a panel one patient
    may have too few changes to tell, so each cohort is also tried as a whole, with no `patient`.
    """
    text = dict.fromkeys(["cohort", "patient", *_TEXT], "str")
    asked = mutations[mutations["class"].isin(_SUBSTITUTIONS)].astype(text)
    asked = asked[[*text, "residue"]].drop_duplicates()
    held = atlas.coded("changes", protein=asked["protein"], **{"class": _SUBSTITUTIONS})
    # An atlas of a file with no silent rows says nothing by lacking a silent change.
    asked = asked[asked["class"].isin(held["class"].unique())]
    owner, *kind = (_codes_of_both(held[name], asked[name]) for name in _TEXT)
    change = group(owner, *kind, np.append(held["residue"], asked["residue"]))
    theirs, ours = np.split(change, [len(held)])
    first = firsts(change)
    patients = sums(theirs, (held["count"] - held["repeated"]).to_numpy(float), len(first))
    chance = _chance(patients, owner[first])[ours]
    held = pd.DataFrame({"number": theirs, "found_in": held["cohort"]})[np.isin(theirs, ours)]
    held = held.astype({"found_in": "str"})
    is_private = patients[ours] < _RECURRENT
    asked, chance = asked.assign(number=ours)[is_private], chance[is_private]
    asked["if_not"] = np.log((1 - _FOUND_AGAIN) / (1 - chance))
    asked["gain"] = np.log(_FOUND_AGAIN / chance) - asked["if_not"]
    whole = asked.drop_duplicates(["cohort", "number"]).assign(patient="")
    asked = pd.concat([asked, whole], ignore_index=True)
    who = asked[["cohort", "patient"]].drop_duplicates(ignore_index=True)
    asked["who"] = number = asked.groupby(["cohort", "patient"], sort=False).ngroup().to_numpy()
    protein, proteins = pd.factorize(asked["protein"])

    found = [who.head(0).assign(found_in="")]
    least = np.log(max(len(who), 1) / _FALSE_ALARM)
    matches = asked.merge(held.drop_duplicates())
    for found_in, own in matches[["found_in", "who", "gain"]].groupby("found_in"):
        is_tried = (atlas.sequenced(pd.Series(proteins), str(found_in)) > 0)[protein]
        tried = np.bincount(number, is_tried)
        log_ratio = np.bincount(number, is_tried * asked["if_not"])
        log_ratio += np.bincount(own["who"], own["gain"], len(who))
        is_in = np.bincount(own["who"], minlength=len(who)) >= _LEAST_SHARE * tried
        if (is_in := is_in & (log_ratio >= least)).any():
            found.append(who[is_in].assign(found_in=found_in))
    return pd.concat(found, ignore_index=True)


def _codes_of_both(held: pd.Series, asked: pd.Series) -> Ints:
    """Numbers from 0 that are equal where the text is, for one column and then the other."""
    names = held.cat.categories.astype("str")
    both = pd.factorize(names.append(pd.Index(asked)))[0]
    return np.append(codes(held), both[len(names) :])


def _chance(patients: Floats, protein: Ints) -> Floats:
    """For each change, how often one in its protein is found with its own patient taken out."""
    rare = patients * (patients <= _RECURRENT)
    shared = rare * (rare > 1)
    overall = (shared.sum() + 1) / (rare.sum() + _SMOOTHING)
    chance = (total(protein, shared) + _SMOOTHING * overall) / (total(protein, rare) + _SMOOTHING)
    return np.minimum(chance, _FOUND_AGAIN)
