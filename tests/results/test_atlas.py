"""An atlas's file, carrying it to another reference, and finding a run's patients in it."""

import json
import random
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from support.atlases import atlas_of
from support.commands import ROOT
from support.mutations import AMINO_ACIDS, place, random_protein
from support.tables import read_tsv

from domain_hotspots import UserError, call_hotspots
from domain_hotspots._demo.generate import generate_other_tumours
from domain_hotspots._inputs.atlas import built_in
from domain_hotspots._results.atlas.carry import carry
from domain_hotspots._results.atlas.changes import read_changes, spell
from domain_hotspots._results.atlas.file import read_atlas
from domain_hotspots._results.atlas.overlap import find_overlap
from domain_hotspots._results.atlas.prior import as_prior
from domain_hotspots._results.atlas.run import export_atlas
from domain_hotspots._results.known import read_known
from domain_hotspots._results.results import Results
from domain_hotspots._schemas.atlas import ATLAS


def all_text(atlas):
    tables = (atlas.table(name).to_csv() for name in ATLAS)
    return "".join([json.dumps(vars(atlas.about)), *tables])


def test_its_counts_are_the_inputs(demo_results):
    atlas, frames = atlas_of(demo_results), {}
    for path in (demo_results / "synthetic-input").glob("*.maf"):
        frames[path.stem] = pd.read_table(path, comment="#")
    rows = pd.concat(frames, names=["cohort"]).reset_index()
    assert atlas.cohorts == rows.groupby("cohort")["Tumor_Sample_Barcode"].nunique().to_dict()
    rows = rows.query("FILTER == 'PASS' and Variant_Classification == 'Missense_Mutation'")
    rows = rows.assign(protein="P_" + rows["Hugo_Symbol"], residue=rows["HGVSp_Short"].str[3:-1])
    rows = rows.drop_duplicates(["Tumor_Sample_Barcode", "protein", "residue"])
    expected = rows.groupby(["protein", "residue", rows["HGVSp_Short"].str[-1], "cohort"]).size()
    changes = atlas.table("changes", **{"class": ["missense"]}).astype({"residue": "str"})
    found = changes.set_index(["protein", "residue", "change", "cohort"])["count"]
    assert found.to_dict() == expected.to_dict()
    assert atlas.table("residues")["count"].sum() == len(rows)
    assert atlas.sequenced(pd.Series(["P_SYNK1"]), "synthetic_skin") == [100]


def test_it_holds_no_id_and_no_path_even_in_the_name_of_a_cohort(demo_results, tmp_path, caplog):
    folder = shutil.copytree(demo_results, tmp_path / "run", ignore=shutil.ignore_patterns("work"))
    rows = pd.read_parquet(folder / "mutations.parquet")
    names = {"synthetic_lung": "/home/someone/lung", "synthetic_blood": "synthetic_blood_001.calls"}
    rows["cohort"] = (
        rows["cohort"].replace(names).mask(rows["patient"].str.endswith("n_007"), "Ann")
    )
    rows.to_parquet(folder / "mutations.parquet")
    export_atlas(Results(folder), tmp_path / "first")
    atlas = read_atlas(tmp_path / "first")
    assert atlas.cohorts == {"other": 231, "synthetic_skin": 99}
    assert "name them in a cohort sheet" in caplog.text
    text = all_text(atlas)
    assert not [word for word in ("/", "Ann", *rows["patient"].unique()) if word in text]

    # Nor does the order of its rows tell which mutations are one patient's.
    rows.sort_values("patient", ascending=False, kind="stable").to_parquet(
        folder / "mutations.parquet"
    )
    export_atlas(Results(folder), tmp_path / "second")
    assert (tmp_path / "second").read_bytes() == (tmp_path / "first").read_bytes()


def test_a_damaged_file_is_refused_or_reads_the_same(demo_results, tmp_path):
    atlas, path, rng = atlas_of(demo_results), tmp_path / "copy.atlas", random.Random(1)
    data = demo_results.with_name("run.atlas").read_bytes()
    # The archive's own records are at its ends.
    places = [*range(60), *range(len(data) - 900, len(data), 3), *rng.sample(range(len(data)), 40)]
    refusals = []
    for at in places:
        path.write_bytes(data[:at] + bytes([data[at] ^ 0x55]) + data[at + 1 :])
        try:
            assert vars(read_atlas(path))["_members"] == vars(atlas)["_members"]
        except UserError as error:
            refusals.append(str(error))
    assert all("damaged" in refusal for refusal in refusals[-30:])
    path.write_bytes(data[: len(data) // 2])
    with pytest.raises(UserError, match="damaged or cut short"):
        read_atlas(path)


def test_a_foreign_or_later_file_is_refused(demo_results, tmp_path):
    with zipfile.ZipFile(tmp_path / "later", "w") as archive:
        archive.writestr("atlas.json", '{"format": "domain-hotspots atlas", "format_version": 2}')
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as archive:
        archive.writestr("sheet", "")
    (tmp_path / "empty").touch()
    for path, cause in {
        tmp_path / "later": "a later domain-hotspots",
        tmp_path / "book.xlsx": "is not an atlas",
        tmp_path / "empty": "is not an atlas",
        demo_results / "mutations.parquet": "is not an atlas",
        demo_results: "For a results folder",
    }.items():
        with pytest.raises(UserError, match=cause):
            read_atlas(path)


def proteins(**sequences):
    rows = [(*name.split("_"), sequence) for name, sequence in sequences.items()]
    return pd.DataFrame(rows, columns=["protein", "gene", "sequence"])


def every_residue(table):
    rows = [(p, n + 1, aa) for p, _, sequence in table.to_numpy() for n, aa in enumerate(sequence)]
    return pd.DataFrame(rows, columns=["protein", "residue", "aa"])


EDIT = st.tuples(st.integers(0, 280), st.integers(0, 20), st.text(AMINO_ACIDS, max_size=20))


@given(
    st.lists(EDIT, max_size=3),
    st.sampled_from(["P1_A", "P9_A", "P1_B"]),
    st.sampled_from(["str", "category"]),
)
def test_a_residue_is_carried_to_its_own_place_or_to_none(edits, name, text):
    old = random_protein(300, 1)
    new = list(enumerate(old, 1))  # Each letter with its former number.
    for start, length, inserted in edits:
        new[start : start + length] = [(0, aa) for aa in inserted]
    sequence, source = "".join(aa for _, aa in new), proteins(P1_A=old)
    rows = every_residue(source).astype({"protein": text})
    carried = carry(rows, source, proteins(**{name: sequence}))
    assert [sequence[n - 1] for n in carried["residue"]] == carried["aa"].tolist()
    assert carried["residue"].is_unique
    # Beside an edit, equal letters can be aligned in several ways.
    former = np.array([number for number, _ in new])
    found = dict(zip(rows["residue"][carried.index], carried["residue"], strict=True))
    for at in range(10, len(new) - 10):
        if former[at] and (np.diff(former[at - 10 : at + 11]) == 1).all():
            assert found[former[at]] == at + 1


def test_a_protein_is_found_by_its_sequence_whatever_became_of_its_names():
    a, b, c, d = (random_protein(100, seed) for seed in range(4))
    source = proteins(P1_A=a, P2_B=b, P3_C=c, P4_D=d, P5_E=d)
    target = proteins(P1_A=b, P2_B=a, Q3_NEW="MKV" + c, P5_E=d)
    names = pd.DataFrame({"name": ["C"], "kind": "previous", "protein": "Q3"})
    rows = pd.DataFrame({"protein": source["protein"], "residue": 50})
    carried = carry(rows, source, target, names)
    assert carried.T.to_dict("list") == {0: ["P2", 50], 1: ["P1", 50], 2: ["Q3", 53], 4: ["P5", 50]}


def as_changes(placed):
    placed = placed[placed["residue"].notna()]
    return placed.assign(cohort="new", change=spell(placed))


@pytest.fixture(scope="module")
def strangers(demo_results, tmp_path_factory):
    folder = tmp_path_factory.mktemp("strangers")
    definition = yaml.safe_load((ROOT / "resources/demo.yaml").read_text())
    files = [folder / name for name in generate_other_tumours(definition, folder).values()]
    names = ("proteins", "gene_names", "translations")
    return as_changes(place(*files, **{n: demo_results / f"reference/{n}.parquet" for n in names}))


def test_one_patient_of_the_atlas_among_strangers_stops_the_prior(demo_results, strangers, caplog):
    atlas, reference = atlas_of(demo_results), Results(demo_results).proteins
    prior = as_prior(atlas, strangers, ["missense"], reference)
    called = prior.residues[prior.residues["called"]]
    assert len(called) == len(read_tsv(demo_results / "protein_hotspots.tsv"))
    assert not caplog.text

    own = read_changes(demo_results / "mutations.parquet").query("patient == 'synthetic_skin_001'")
    # Another pipeline would miss some of the tumour's mutations.
    own = own.sample(frac=0.6, random_state=1).assign(cohort="new", patient="renamed")
    prior = as_prior(atlas, pd.concat([strangers, own]), ["missense"], reference)
    assert (len(prior.residues), prior.facts["overlapping"]) == (0, 1)
    assert "(in 'synthetic_skin')" in caplog.text


def test_patients_with_too_few_changes_to_tell_are_found_as_a_cohort(demo_results, strangers):
    own = read_changes(demo_results / "mutations.parquet")
    for rows, found in ((own.assign(cohort="new"), True), (strangers, False)):
        rows = rows[rows["patient"].str.contains("lung")].sample(frac=1, random_state=1)
        overlap = find_overlap(rows.groupby("patient").head(2), atlas_of(demo_results))
        assert overlap.to_numpy().tolist() == [["new", "", "synthetic_lung"]] * found


def test_an_atlas_of_other_proteins_is_refused(demo_results, strangers):
    with pytest.raises(UserError, match="same species"):
        as_prior(atlas_of(demo_results), strangers, ["missense"], proteins(P1_A="MKV" * 50))


def test_kich_is_found_in_mc3_under_other_ids(shared, mc3_results, human):
    atlas = atlas_of(mc3_results)
    kich = as_changes(place(shared / "cohorts/mc3/KICH.maf.gz", **human))
    overlap = find_overlap(kich.assign(patient=pd.factorize(kich["patient"])[0]), atlas)
    assert set(overlap["found_in"]) == {"KICH"}
    assert len(overlap) > 50  # Of 66.


def test_140_patients_find_the_known_hotspots_with_an_atlas_of_mc3(shared, mc3_results):
    atlas_of(mc3_results)
    maf, atlas = shared / "samples/cohort_cptac_paad.maf.gz", mc3_results.with_name("run.atlas")
    calls = call_hotspots(maf, mc3_results / "reference", atlas=atlas).protein_hotspots
    run = Results(mc3_results)
    names = run.table("reference/gene_names.parquet")
    sites = read_known(shared / "truth/cancerhotspots_v2.tsv", run.proteins, names)
    known = calls.merge(sites)
    assert len(known) >= 14
    assert (known["flags"] == "").sum() >= 0.85 * (calls["flags"] == "").sum()
    assert known.query("gene == 'TP53' and residue == 273")["atlas_count"].item() > 100


@pytest.mark.parametrize(
    ("setting", "cause"),
    [("tcga:without=KIHC", "Did you mean"), ("tcga:KICH", "like tcga:without=")],
)
def test_cancer_types_to_leave_out_are_checked(setting, cause):
    assert built_in("TCGA:without=ucs, TCGA-KICH") == ("tcga", ("KICH", "UCS"))
    with pytest.raises(UserError, match=cause):
        built_in(setting)
