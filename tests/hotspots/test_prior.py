"""The smooth prior: its fit, its features, and what it gives to candidates and with an atlas."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import expit
from support.proteomes import GENES, LENGTH, index, mutations, toy_proteome

from domain_hotspots._hotspots.caller import call_hotspots
from domain_hotspots._hotspots.features import FEATURES, Influence
from domain_hotspots._hotspots.prior import fit_prior
from domain_hotspots._hotspots.relatives import Homologues

PASSENGERS = np.random.default_rng(1).permutation(np.arange(index(60, 1), GENES * LENGTH))[:3000]


def related_proteome():
    """G001 is G000 with every fifth residue changed. G030 has G000's 151-300 as its own 101-250."""
    proteome = toy_proteome()
    proteins = proteome.proteins.copy()
    first, other = proteins["sequence"][[0, 30]]
    changed = [("W" if aa != "W" else "C") if n % 5 == 2 else aa for n, aa in enumerate(first)]
    proteins.loc[1, "sequence"] = "".join(changed)
    proteins.loc[30, "sequence"] = other[:100] + first[150:] + other[250:]
    return replace(proteome, proteins=proteins)


PROTEOME = related_proteome()


def by_patients(residue, patients, **cells):
    return mutations([residue] * len(patients), patient=[f"p{n}" for n in patients], **cells)


def ranked(*parts, **settings):
    table = pd.concat([mutations(PASSENGERS), *parts]).assign(panel="exome")
    return call_hotspots(table, PROTEOME, **settings)


def row(table, gene, residue):
    return table.set_index(["gene", "residue"]).loc[f"G{gene:03}", residue]


def test_the_fit_finds_planted_weights_and_none_that_is_negative():
    rng, size = np.random.default_rng(0), 400_000
    features = rng.integers(3, size=(size, 3)) / 2
    is_hot = rng.random(size) < expit(-6 + features @ [3, 1.5, -1]) / 2
    counts = rng.poisson(np.where(is_hot, 4.0, 0.2))
    log_ratio = stats.poisson.logpmf(counts, 4.0) - stats.poisson.logpmf(counts, 0.2)
    prior = fit_prior(features, log_ratio, np.ones(size), np.zeros(3), np.full(3, 3))
    assert prior.converged
    assert prior.weights == pytest.approx([3, 1.5, 0], abs=0.12)
    assert expit(prior.log_odds_of(features @ prior.weights)).sum() == pytest.approx(
        is_hot.sum(), rel=0.02
    )


def test_homologues_are_found_in_domains_and_outside_them():
    sequences = PROTEOME.proteins["sequence"]
    for residue in (50, 53, 200, 298):
        around = slice(residue - 16, residue + 15)
        expected = {}
        for gene, shift in [(gene, 0) for gene in range(1, 20)] + [(30, -50)] * (residue == 200):
            theirs = sequences[gene][around.start + shift : around.stop + shift]
            alike = np.mean([a == b for a, b in zip(sequences[0][around], theirs, strict=True)])
            if theirs[15] == sequences[0][residue - 1] and (residue <= 100 or alike >= 0.5):
                expected[index(gene, residue + shift)] = pytest.approx(alike)
        pairs = Homologues(PROTEOME).of(np.array([index(0, residue)]))
        found = dict(zip(pairs.homologue, pairs.identity, strict=True))
        assert found.keys() - expected.keys() <= {index(30, 248)}
        assert {key: found[key] for key in expected} == expected
        assert (index(1, residue) in found) == (residue % 5 != 3)


def test_features_come_from_the_other_residues():
    sources, strength = np.array([index(0, 200), index(0, 204)]), np.array([1, 0.4])
    asked = np.array([index(0, 200), index(0, 208), index(0, 260), index(5, 9), index(30, 150)])
    influence = Influence(asked, sources, lambda n, _: strength[n], Homologues(PROTEOME))
    table = pd.DataFrame(influence.features(), columns=FEATURES)
    assert table["protein"].tolist() == [0.4, 1, 1, 0, 0]
    assert table["density"].to_numpy() == pytest.approx(
        np.log1p(np.array([0.4, 1.4, 1.4, 0, 0]) / 0.6)
    )
    assert table["region"].tolist() == [0.4, 1, 0, 0, 0]
    assert table["near"].tolist() == [0.4, 0.4, 0, 0, 0]
    assert table["homologue"].to_numpy() == pytest.approx([0, 0, 0, 0, (1 + 2 / 20) ** -0.5])
    assert table["closeness"].tolist() == [0, 0, 0, 0, 1]


def test_a_single_mutation_at_a_close_homologue_is_a_candidate_and_says_why():
    letters = PROTEOME.letters.reshape(GENES, LENGTH)
    at = next(n + 1 for n in range(20, 80) if n % 5 != 2 and letters[0, n] in letters[2:20, n])
    distant = 2 + int(np.argmax(letters[2:20, at - 1] == letters[0, at - 1]))
    singles = by_patients(index(1, at), [40]), by_patients(index(distant, at), [41])
    found = ranked(by_patients(index(0, at), range(30)), *singles)
    best, name = found.candidates.iloc[0], f"G000 {chr(letters[0, at - 1])}{at}"
    assert best[["gene", "count", "support", "q_value"]].tolist() == ["G001", 1, "homologue", 1]
    assert best["reasons"] == f"homologue {name} (81% alike)"
    assert row(found.residues, distant, at)["support"] == "none"
    assert row(found.residues, distant, at)["lfdr"] > best["lfdr"]
    assert len(found.residues) == len(PASSENGERS) + 3
    assert set(found.residues["sequenced"]) == {200 + 30 + 2}


def test_mutations_of_one_patient_do_not_speak_for_each_other():
    first = by_patients(index(40, 200), range(8))
    same, others = (ranked(first, by_patients(index(40, 202), p)) for p in (range(8), range(8, 16)))
    alone = row(same.residues, 40, 202)
    assert (alone["reasons"], alone["prior"] < 1e-4) == ("its own count alone", True)
    assert row(others.residues, 40, 202)["prior"] > 100 * alone["prior"]


def test_an_atlas_makes_a_call_of_two_patients_and_never_of_one():
    theirs = [index(gene, 150) for gene in range(40, 56)]
    atlas = mutations(theirs)[["protein", "residue"]].assign(
        count=25, lfdr=0.0, flags="", called=True
    )
    own = [
        by_patients(at, range(10 * n, 10 * n + size))
        for n, (at, size) in enumerate(zip(theirs, [9, 9, 3, 3, 2, 2, 1, 1], strict=False))
    ]
    own.append(by_patients(index(57, 9), range(100, 109)))
    found, alone = ranked(*own, atlas=atlas), ranked(*own)
    table = found.protein_hotspots.set_index("gene").sort_index()
    assert table.index.tolist() == [*(f"G0{n}" for n in range(40, 46)), "G057"]
    assert set(table.index[~table["needs_atlas"]]) == set(alone.protein_hotspots["gene"])
    assert table["needs_atlas"]["G045"]
    assert table.index[table["new_to_atlas"]].tolist() == ["G057"]
    assert table["atlas_count"].tolist() == [25] * 6 + [0]
    assert {"G046", "G047"} <= set(found.candidates["gene"])

    unsuited = ranked(*own, atlas=atlas.assign(protein=[f"G0{n}" for n in range(10, 26)]))
    assert unsuited.fits["weight_atlas_own"][0] == 0
    assert unsuited.protein_hotspots["gene"].equals(alone.protein_hotspots["gene"])


@pytest.mark.parametrize(("flags", "support"), [("", "homologue"), ("in_normal", "none")])
def test_a_call_of_the_atlas_supports_its_homologue_unless_it_is_flagged(flags, support):
    atlas = mutations([index(0, 200)])[["protein", "residue"]].assign(
        count=25, lfdr=0.0, flags=pd.Categorical([flags]), called=True
    )
    found = ranked(by_patients(index(30, 150), [40]), atlas=atlas)
    assert row(found.residues, 30, 150)["support"] == support
