"""`call_hotspots` on a toy proteome with planted hotspots."""

import logging
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.proteomes import COLUMNS, FAMILY, GENES, LENGTH, index, mutations, toy_proteome

from domain_hotspots import UserError, call_hotspots
from domain_hotspots._hotspots.background import Background
from domain_hotspots._hotspots.caller import call_observed
from domain_hotspots._hotspots.columns import _fit_domain, _phi, _q_values
from domain_hotspots._hotspots.mutability import Mutability
from domain_hotspots._hotspots.null import Null
from domain_hotspots._hotspots.observed import Observed
from domain_hotspots._hotspots.residues import Borrowing
from domain_hotspots._validation.simulated import Simulator
from domain_hotspots._validation.studies import null_calls, planted_calls

PROTEOME = toy_proteome()
LETTERS = PROTEOME.letters.reshape(GENES, LENGTH)
RATES = np.random.default_rng(0).gamma(4, 0.05 / 4, GENES)
PASSENGERS = np.arange(GENES * LENGTH).repeat(
    np.random.default_rng(1).poisson(RATES.repeat(LENGTH))
)

# The first column in which the first protein shares its amino acid with another.
SHARED = int(np.argmax((LETTERS[1:FAMILY] == LETTERS[0]).any(axis=0))) + 1
ALIKE = 1 + int(np.argmax(LETTERS[1:FAMILY, SHARED - 1] == LETTERS[0, SHARED - 1]))
UNLIKE = int(np.argmax(LETTERS[:FAMILY, SHARED - 1] != LETTERS[0, SHARED - 1]))
FAMOUS = [*[index(0, SHARED)] * 30, index(ALIKE, SHARED), index(UNLIKE, SHARED)]
THIN = [index(gene, 40) for gene in range(20, 40)]
OUTSIDE = [index(45, 250)] * 12


def called(*parts, proteome=PROTEOME, **settings):
    return call_hotspots(pd.concat(parts, ignore_index=True), proteome, **settings)


def residues(table):
    return [(int(name[1:]), number) for name, number in table[["protein", "residue"]].to_numpy()]


@pytest.fixture(scope="module")
def found():
    second = mutations(OUTSIDE, "B", protein_position=[290] * 3 + [250] * 9)
    return called(
        mutations([*PASSENGERS, *FAMOUS, *THIN]), mutations(PASSENGERS[::3] // 2 * 2, "B"), second
    )


def test_the_residues_are_those_that_were_planted(found):
    table = found.protein_hotspots
    assert residues(table) == [(0, SHARED), (45, 250)]
    assert table["domain"].tolist() == ["D00", ""]
    assert table["also_numbered"].tolist() == ["", "290"]
    assert found.cohort_protein_hotspots[["cohort", "residue"]].to_numpy().tolist() == [
        ["A", SHARED],
        ["B", 250],
    ]


def test_no_table_depends_on_the_cores():
    parts = [mutations([*PASSENGERS[n::3], *FAMOUS], name) for n, name in enumerate("ABC")]
    rows = pd.concat([*parts, mutations(OUTSIDE, "D", patient=list("abcdefabcdef"))])
    observed = Observed.of(rows.reset_index(drop=True), ["missense"], PROTEOME)
    one, three = (
        call_observed(observed, Borrowing.of(PROTEOME), 0.05, cores)[0] for cores in (1, 3)
    )
    assert set(one.cohort_protein_hotspots["cohort"]) == set("ABCD")
    for name, table in vars(one).items():
        pd.testing.assert_frame_equal(getattr(three, name), table, check_exact=True)


def test_every_column_has_its_residues_count_in_parts_of_any_size(monkeypatch):
    rows = mutations([*PASSENGERS, *FAMOUS, *THIN])
    whole = called(rows).positions
    inside = rows[rows["residue"] <= COLUMNS].drop_duplicates()
    column = inside["protein"].str[1:].astype(int) // FAMILY * COLUMNS + inside["residue"] - 1
    assert whole["count"].tolist() == np.bincount(column, minlength=len(whole)).tolist()
    monkeypatch.setattr("domain_hotspots._hotspots.columns._COLUMNS_AT_ONCE", SHARED)
    pd.testing.assert_frame_equal(called(rows).positions, whole, check_exact=True)


@pytest.mark.parametrize("by_bases", [False, True])
def test_a_column_expects_the_sum_of_its_residues(by_bases):
    rng, some = np.random.default_rng(2), PROTEOME.proteins[["protein"]][::3]
    bases = ["".join(rng.choice(list("ACGT"), 3 * LENGTH)) for _ in some.index]
    proteome = toy_proteome(coding=some.assign(bases=bases))
    tables = rng.random(21**3), rng.random(4**7) if by_bases else None
    rate = rng.random(GENES)
    background = Background(Mutability(proteome, "", {}, *tables), rate, rate)
    each = background.expected(np.arange(GENES * LENGTH)).reshape(-1, FAMILY, LENGTH)[..., :COLUMNS]
    for columns in (slice(None), np.array([3, 150, 1999])):
        summed, squares = background.in_columns(columns)
        assert summed == pytest.approx(each.sum(axis=1).ravel()[columns], rel=1e-12)
        assert squares == pytest.approx((each**2).sum(axis=1).ravel()[columns], rel=1e-12)


def test_pooling_finds_what_no_gene_shows(found):
    assert found.hotspots[["domain", "position", "evidence"]].to_numpy().tolist() == [
        ["D00", SHARED, "both"],
        ["D01", 40, "column"],
    ]
    assert found.positions["hotspot"].sum() == 2
    assert found.positions.query("column_support")[["domain", "position"]].to_numpy().tolist() == [
        ["D01", 40]
    ]


def test_each_residue_says_what_it_borrows(found):
    table = found.hotspot_residues
    support = dict(zip(residues(table), table["support"], strict=True))
    # Apart from that one amino acid, these proteins are no more alike than any two.
    assert [support[gene, SHARED] for gene in (0, ALIKE, UNLIKE)] == ["own", "none", "none"]
    assert {support[gene, 40] for gene in range(20, 40)} == {"column"}
    assert table["rare"].equals(table["support"] != "own")


def test_the_patients_add_up_to_the_counts(found):
    patients = found.hotspot_patients.groupby(["protein", "residue"])["patient"].nunique()
    for table in (found.protein_hotspots, found.hotspot_residues):
        counts = table.set_index(["protein", "residue"])["count"]
        assert patients[counts.index].tolist() == counts.tolist()


def test_a_flagged_residue_is_kept_but_supports_no_other():
    beside = [index(0, SHARED + 1)] * 3
    weak = mutations([*PASSENGERS[np.abs(PASSENGERS - beside[0]) > 0], *beside])
    clean, flagged = (
        called(weak, mutations(FAMOUS, patient=list(map(str, range(32))), population_af=frequency))
        for frequency in (0.0, 0.3)
    )
    assert residues(clean.protein_hotspots) == [(0, SHARED), (0, SHARED + 1)]
    assert residues(flagged.protein_hotspots) == [(0, SHARED)]
    assert (
        flagged.protein_hotspots["flags"].item()
        == flagged.hotspots["flags"].item()
        == "in_population"
    )
    assert set(flagged.hotspot_residues["support"]) == {"own", "none"}


def test_passengers_give_no_call_and_each_patient_counts_once():
    once = mutations(PASSENGERS)
    result = called(once, once.assign(cohort="B"), mutations([index(7, 7)] * 30, patient="one"))
    assert (len(result.protein_hotspots), len(result.hotspots)) == (0, 0)
    assert result.fits["mutations"][0] == len(PASSENGERS) + 1


def test_half_of_a_double_base_change_is_not_silent():
    halves = [mutations(OUTSIDE, kind=kind) for kind in ("silent", "missense")]
    halves.append(mutations(np.add(OUTSIDE, 1), kind="silent"))
    halves.append(mutations([index(8, 8)] * 12, kind="silent", overruled_label="other"))
    result = called(mutations(PASSENGERS), *halves, mutations([index(9, 9)] * 12, kind="silent"))
    assert residues(result.silent_protein_hotspots) == [(9, 9)]


@pytest.mark.parametrize("stated", [False, True])
def test_a_gene_that_was_never_sequenced_adds_no_expected_count(stated, caplog):
    caplog.set_level(logging.INFO, "domain_hotspots")
    panels = pd.DataFrame({"panel": "small", "protein": PROTEOME.accessions[:FAMILY]})
    table = mutations(PASSENGERS[index(FAMILY, 1) > PASSENGERS], panel="small" if stated else None)
    result = called(table, proteome=toy_proteome(panels=panels))
    expected = result.positions["expected"]
    assert expected[:COLUMNS].sum() == pytest.approx(len(table) * COLUMNS / LENGTH, rel=0.1)
    assert (expected[COLUMNS:] == 0).all()
    assert set(result.tumours["proteins_covered"]) == {FAMILY}
    assert ("taken to be a gene panel" in caplog.text) != stated


def test_one_cohort_may_mix_a_panel_and_exomes():
    panels = pd.DataFrame({"panel": "small", "protein": PROTEOME.accessions[:FAMILY]})
    deep = np.random.default_rng(5).integers(FAMILY * LENGTH, size=3000)
    on_panel = mutations(deep, panel="small", patient=[f"p{n}" for n in range(len(deep))])
    result = called(
        mutations(PASSENGERS, panel="exome"), on_panel, proteome=toy_proteome(panels=panels)
    )
    totals = result.positions.groupby("domain")[["count", "expected"]].sum()
    assert totals["expected"].iloc[0] == pytest.approx(totals["count"].iloc[0], rel=0.1)
    assert totals["expected"][1:].sum() == pytest.approx(totals["count"][1:].sum(), rel=0.05)
    assert result.protein_hotspots.empty


@pytest.mark.parametrize(("planted", "calls"), [([], 0), ([index(0, 1)], 0), (OUTSIDE, 1)])
def test_a_cohort_too_small_to_fit_gets_the_fallback_and_a_message(planted, calls, caplog):
    assert len(called(mutations(planted)).protein_hotspots) == calls
    assert "too few to fit" in caplog.text


def test_a_cohort_of_a_few_patients_is_called_on_the_runs_background(caplog):
    caplog.set_level(logging.INFO, "domain_hotspots")
    own = [*PASSENGERS[::200], *[index(7, 7)] * 6]
    result = called(mutations(PASSENGERS), mutations(own, "B", patient=np.arange(len(own)) % 6))
    table = result.cohort_protein_hotspots
    assert table[["cohort", "residue", "count", "sequenced"]].to_numpy().tolist() == [
        ["B", 7, 6, 6]
    ]
    assert "'B' took the whole run's background" in caplog.text


def test_the_stated_reach_is_the_count_that_gets_a_call():
    needed = called(mutations(PASSENGERS)).fits["patients_needed"][0]
    typical = index(np.argsort(RATES)[GENES // 2], 200)
    rest = PASSENGERS[typical != PASSENGERS]
    for patients, calls in ((needed - 2, 0), (needed + 1, 1)):
        assert len(called(mutations([*rest, *[typical] * int(patients)])).protein_hotspots) == calls


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table.drop(columns="patient"), "lack the column patient"),
        (lambda table: table.assign(residue=301), "no residue 301 of protein G000"),
        (lambda table: table.assign(residue=1.5), "not a whole number"),
        (lambda table: table.assign(protein="P04637"), "of protein P04637"),
        (lambda table: table.assign(**{"class": "Missense_Mutation"}), "'Missense_Mutation'"),
        (lambda table: table.assign(panel="other"), "no genes for the panel other"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(change, message):
    with pytest.raises(UserError, match=message):
        called(change(mutations([0])))


def test_alignments_from_another_reference_are_refused():
    aligned = PROTEOME.aligned.assign(protein="P04637")
    with pytest.raises(UserError, match="aligns the protein P04637"):
        called(mutations(PASSENGERS), proteome=replace(PROTEOME, aligned=aligned))


def test_an_alignment_past_its_proteins_end_is_refused():
    aligned = PROTEOME.aligned.assign(residue=PROTEOME.aligned["residue"] + LENGTH)
    with pytest.raises(UserError, match=f"has no residue {LENGTH + 1} of protein"):
        called(mutations(PASSENGERS), proteome=replace(PROTEOME, aligned=aligned))


def test_a_columns_spread_is_that_of_the_sum_of_its_residues():
    rng, means, null = np.random.default_rng(6), np.array([1.0, 2.0, 5.0]), Null(1, 0.01, 0.8)
    common = rng.gamma(1 / 0.2, 0.2, (400_000, 1))
    own = rng.gamma(1 / 0.5, 0.5, (400_000, 3))  # (1 + 0.2) (1 + 0.5) = 1 + 0.8
    total = (means * common * own).sum(axis=1)
    phi = _phi(means.sum(keepdims=True), (means**2).sum(keepdims=True), 0.2, null)
    assert phi[0] == pytest.approx(total.var() / total.mean() ** 2, rel=0.015)


def test_a_large_domain_shows_its_own_level_and_spread_despite_hotspots():
    rng = np.random.default_rng(7)
    count = rng.poisson(1.3 * 40 * rng.gamma(1 / 0.1, 0.1, 5000))
    count[:20] = 2000
    level, shared = _fit_domain(count, np.full(5000, 40.0), np.zeros(5000), Null(1, 1e-6, 0.5))
    assert (level, shared) == pytest.approx((1.3, 0.1), rel=0.1)


def test_a_large_domain_with_no_mutation_in_its_fullest_columns_keeps_its_level():
    count = np.zeros(50, np.int64)
    assert _fit_domain(count, np.full(50, 4.0), np.zeros(50), Null(1, 0.01, 0.5))[0] == 1


def test_the_columns_q_values_are_benjamini_and_hochbergs():
    p = np.random.default_rng(4).random(200) ** 6
    expected = stats.false_discovery_control(np.append(p, np.ones(300)))[:200]
    assert _q_values(np.log(p), 500) == pytest.approx(expected)


def test_simulated_cohorts_keep_to_the_level():
    simulator = Simulator.of(mutations(PASSENGERS), PROTEOME, ["missense"], 0.05)
    assert (null_calls(simulator, 3).drop(columns="seed") == 0).all(axis=None)
    errors, power, _ = planted_calls(simulator, 1)
    totals = errors.select_dtypes("number").sum()
    assert totals["false_columns"] <= 0.05 * totals["columns"]
    assert totals["false_residues"] <= 0.05 * totals["residues"]
    assert power.query("extra_mutations == 32")["power"].min() > 0.9
    assert power.query("extra_mutations == 4 and genes == 4")["power"].mean() < 0.2
