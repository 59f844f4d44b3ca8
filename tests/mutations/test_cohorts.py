"""Patients, sample tables, column mappings, and files that are split into cohorts."""

import os
from pathlib import Path

import pandas as pd
import pytest
from support.mutations import tsv, write_table

from domain_hotspots import UserError
from domain_hotspots._inputs.folders import mutation_files
from domain_hotspots._inputs.read_jobs import declared, job_inputs, plan_jobs
from domain_hotspots._inputs.sheet import Source
from domain_hotspots._mutations import cohorts
from domain_hotspots._mutations.cohorts import read_sources, refused_cohorts
from domain_hotspots._mutations.files import read_file
from domain_hotspots._mutations.layout import Settings
from domain_hotspots._mutations.store import Store


def maf(path, samples, **extra):
    rows = {"Hugo_Symbol": "KRAS", "Tumor_Sample_Barcode": samples, "HGVSp_Short": "p.G12D"}
    return write_table(path, rows | extra)


def source_of(cohort, *paths, **more):
    return Source(cohort, cohort, tuple(map(str, paths)), **more)


def read(folder, *sources, classes=None, **options):
    read_sources(sources, Settings(classes=classes or {}), folder / "read.parquet", **options)
    return pd.read_parquet(folder / "read.parquet")


@pytest.mark.parametrize("column", ["Tumor_Sample_Barcode", "patient_id"])
def test_barcodes_name_their_patient_and_other_ids_stay_whole(tmp_path, column):
    patients = {
        "TCGA-AB-1234-01A-11D": "TCGA-AB-1234",
        "tcga.ab.1234.06": "TCGA-AB-1234",
        "P-9001234-T01-IM5": "P-9001234",
        "TARGET-20-PZZZZZ-09A-01D": "TARGET-20-PZZZZZ",
        "GENIE-ABC-900001-12345": "GENIE-ABC-900001",
        "GENIE-ABC-900002-unk-1": "GENIE-ABC-900002",
        "GENIE-MSK-P-9001234-T02-IM6": "GENIE-MSK-P-9001234",
        **{name: name for name in ["P-12-T01", "P-9001234-2", "TARGET-1", "GENIE-7", "P1-T1"]},
    }
    rows = {"Hugo_Symbol": "KRAS", column: list(patients), "HGVSp_Short": "p.G12D"}
    found = read_file(write_table(tmp_path / "a.maf", rows))
    assert found["patient"].to_pylist() == list(patients.values())
    assert found["sample"].to_pylist() == list(patients)


def test_a_given_table_comes_before_the_clinical_file_beside_the_mutations(tmp_path):
    path = maf(tmp_path / "data_mutations.txt", ["s1", "s2", "s3"])
    clinical = [["#Patient", "Sample"], ["PATIENT_ID", "SAMPLE_ID"], ["p", "s1"], ["p", "s2"]]
    (tmp_path / "data_clinical_sample.txt").write_text(tsv(clinical))
    assert read_file(path)["patient"].to_pylist() == ["p", "p", "s3"]
    given = write_table(tmp_path / "given.tsv", [{"sample": "s2", "patient": "q"}])
    assert read_file(path, samples=given)["patient"].to_pylist() == ["p", "q", "s3"]
    assert mutation_files(tmp_path) == [path]


@pytest.mark.parametrize("by_table", [False, True])
def test_a_split_file_loses_no_row(tmp_path, by_table):
    samples, kinds = ["s1", "s2", "s3"], ["lung", "Skin", "other"]
    path = str(maf(tmp_path / "all.maf", samples, **({} if by_table else {"kind": kinds})))
    table = str(write_table(tmp_path / "kinds.tsv", {"sample": samples, "kind": kinds}))
    sources = [
        Source(name, path, (path,), table if by_table else None, ("kind", name))
        for name in ("lung", "skin")
    ]
    rows = read(tmp_path, *sources)
    assert rows["cohort"].tolist() == ["lung", "skin", "(no cohort)"]
    assert rows["sample"].tolist() == samples
    assert rows["fate"].fillna("").tolist() == ["", "", "not_selected"]


@pytest.mark.parametrize("values", [["lung"], ["lung", ""]])
def test_samples_that_a_table_lacks_are_reported_unless_selected(tmp_path, caplog, values):
    path = str(maf(tmp_path / "all.maf", ["s1", "s2"]))
    table = str(write_table(tmp_path / "kinds.tsv", [{"sample": "s1", "kind": "lung"}]))
    read(tmp_path, *(Source("A", path, (path,), table, ("kind", value)) for value in values))
    assert ("no table gives 'kind' for 1 samples ('s2')" in caplog.text) == ("" not in values)


def test_a_selection_that_takes_nothing_names_the_values(tmp_path):
    path = str(maf(tmp_path / "all.maf", ["s1"], kind="lung"))
    with pytest.raises(UserError, match=r"no row has kind=lugn.*'lung'"):
        read(tmp_path, Source("A", path, (path,), None, ("kind", "lugn")))


def test_each_misspelt_value_of_one_file_gets_its_own_warning(tmp_path, caplog):
    path = str(maf(tmp_path / "all.maf", ["s1"], kind="lung"))
    values = ["lung", "lugn", "skin"]
    read(tmp_path, *(Source(value, path, (path,), None, ("kind", value)) for value in values))
    warnings = {record.message for record in caplog.records if record.levelname == "WARNING"}
    assert [sum(f"kind={value}" in text for text in warnings) for value in values] == [0, 1, 1]


def test_any_table_is_read_through_a_mapping(tmp_path):
    row = {"Gen": "KRAS", "Wer": "p1", "Alt": "G", "Ort": 12, "Neu": "D", "Art": "Austausch"}
    columns = dict(
        zip(["gene", "sample", "ref_aa", "position", "alt_aa", "class"], row, strict=True)
    )
    settings = Settings(columns, {"austausch": "missense"})
    rows = (
        read_file(write_table(tmp_path / "a.tsv", [row]), settings)
        .rename_columns({"aa_position": "position"})
        .select(list(columns))
    )
    assert list(rows.to_pylist()[0].values()) == ["KRAS", "p1", "G", 12, "D", "missense"]


def test_a_stated_patient_outranks_a_barcode(tmp_path):
    path = maf(tmp_path / "a.maf", ["P-9001234-T01-IM5", "s"], patient_id=["mine", None])
    rows = read_file(path).select(["patient", "patient_from"]).to_pydict()
    assert rows == {"patient": ["mine", "s"], "patient_from": ["patient_column", "sample_id"]}


def test_a_table_knows_a_sample_with_a_default_name_by_its_file(tmp_path):
    table = write_table(tmp_path / "s.tsv", [{"sample": "T1", "patient": "p"}])
    path = maf(tmp_path / "T1_vs_N1.strelka.somatic_snvs.maf", ["TUMOR"])
    assert read_file(path, samples=table)["patient"].to_pylist() == ["p"]


@pytest.mark.parametrize("matrix", ["data_gene_panel_matrix.txt", "data_gene_matrix.txt"])
def test_a_panel_is_that_of_the_table_or_else_the_sheet_or_else_the_study(tmp_path, matrix):
    path = maf(tmp_path / "data_mutations.txt", list("abcd"))
    write_table(
        tmp_path / matrix, {"SAMPLE_ID": list("abcd"), "mutations": ["P", "P", "WES", "NA"]}
    )
    table = str(write_table(tmp_path / "mine.tsv", [{"sample": "a", "panel": "Q"}]))
    for more, panels in [
        ({}, ["P", "P", "exome", ""]),
        ({"samples": table}, ["Q", "P", "exome", ""]),
        ({"samples": table, "panel": "R"}, ["Q", "R", "R", "R"]),
    ]:
        assert read(tmp_path, source_of("A", path, **more))["panel"].fillna("").tolist() == panels
    assert str(tmp_path / matrix) in job_inputs([source_of("A", path)])


def test_a_refused_file_costs_its_whole_cohort_or_stops_the_job(tmp_path):
    good, bad = maf(tmp_path / "good.maf", ["s"]), tmp_path / "bad.maf"
    bad.touch()
    assert read(tmp_path, source_of("A", good), source_of("B", bad))["cohort"].tolist() == ["A"]
    assert "bad.maf: is empty" in refused_cohorts([tmp_path / "read.parquet"])["B"]
    assert read(tmp_path, source_of("B", bad), is_whole_run=False).empty
    for sources in ([source_of("B", bad)], [source_of("A", good), source_of("B", good, bad)]):
        with pytest.raises(UserError, match=r"bad\.maf: is empty"):
            read(tmp_path, *sources)


def test_a_folder_is_listed_and_warned_of_once_and_not_for_each_file(tmp_path, monkeypatch, caplog):
    table = write_table(tmp_path / "s.tsv", [{"sample": "other", "patient": "p"}])
    paths = [maf(tmp_path / f"{n}.maf", [f"s{n}"]) for n in range(12)]
    source, listings, iterdir = source_of("A", *paths, samples=str(table)), [], Path.iterdir
    monkeypatch.setattr(Path, "iterdir", lambda path: listings.append(path) or iterdir(path))
    job_inputs([source])
    assert len(read(tmp_path, source)) == 12
    assert len(listings) < 6
    (warning,) = caplog.messages
    assert warning.endswith("11 more files had the like.")


def test_paths_with_braces_and_long_lists_are_not_declared(tmp_path):
    plain, odd = (str(maf(tmp_path / name, ["s"])) for name in ("a.maf", "{b}.maf"))
    assert declared([plain, odd]) == [plain]
    assert declared([plain] * 500 + ["to download"]) == ["to download"]


def test_small_cohorts_share_jobs_that_a_new_cohort_leaves_as_they_were(tmp_path):
    sources = []
    for name, mebibytes in zip("abcdefg", [5, 5, 1, 20, 1, 1, 1], strict=True):
        (tmp_path / name).touch()
        os.truncate(tmp_path / name, mebibytes << 20)
        sources.append(source_of(name, tmp_path / name))
    sources.append(source_of("h", "to download"))
    for listed, expected in [(6, "ab c d ef"), (8, "ab c d efg h")]:
        jobs = plan_jobs(sources[:listed], ["to download"]).values()
        assert ["".join(source.cohort for source in own) for own in jobs] == expected.split()


def test_a_batch_parses_only_what_changed_and_repeats_the_warnings(tmp_path, monkeypatch, caplog):
    parsed, parse = [], cohorts.parse_file
    monkeypatch.setattr(cohorts, "parse_file", lambda *a: parsed.append(a[0][-5]) or parse(*a))
    table = write_table(tmp_path / "s.tsv", [{"sample": "other", "patient": "p"}])
    old = source_of("A", maf(tmp_path / "a.maf", ["s"]), samples=str(table))
    new = source_of("B", maf(tmp_path / "b.maf", ["t"]))

    def reparsed(*sources, code="1", **options):
        parsed.clear()
        caplog.clear()
        rows = read(tmp_path, *sources, store=Store(tmp_path / "store", code), **options)
        assert rows["cohort"].tolist() == [source.cohort for source in sources]
        assert "gives no patient for 1 samples" in caplog.text
        return "".join(parsed)

    assert reparsed(old) == "a"
    assert reparsed(new, old) == "b"
    write_table(table, [{"sample": "other", "patient": "q"}])
    assert reparsed(old, new) == "a"
    maf(tmp_path / "b.maf", ["u"])
    assert reparsed(old, new) == "b"
    assert reparsed(old, new, code="2") == "ab"
    assert reparsed(old, new, code="2", classes={"swap": "missense"}) == "ab"
    os.truncate(min((tmp_path / "store").iterdir()), 100)
    assert reparsed(old, new, code="2", classes={"swap": "missense"}) == "ab"


def test_a_cohort_is_found_in_another_batchs_table_and_gives_the_same_bytes(tmp_path, monkeypatch):
    monkeypatch.setattr(cohorts, "_GROUP_ROWS", 2)
    a, b, c = (
        source_of(n, maf(tmp_path / f"{n}.maf", [f"{n}{k}" for k in range(5)])) for n in "abc"
    )
    read_sources([b, c], Settings(), tmp_path / "fresh.parquet", store=Store(tmp_path / "new", "1"))
    read_sources([a, b, c], Settings(), tmp_path / "a.parquet", store=Store(tmp_path / "kept", "1"))
    monkeypatch.delattr(cohorts, "parse_file")
    read_sources([b, c], Settings(), tmp_path / "b.parquet", store=Store(tmp_path / "kept", "1"))
    assert (tmp_path / "b.parquet").read_bytes() == (tmp_path / "fresh.parquet").read_bytes()
