"""Patients, sample tables, column mappings, and files that are split into cohorts."""

import pandas as pd
import pytest
from support.mutations import tsv, write_table

from domain_hotspots import UserError
from domain_hotspots._reading.cohorts import read_sources
from domain_hotspots._reading.files import read_file
from domain_hotspots._reading.settings import Settings
from domain_hotspots._sources.folders import mutation_files
from domain_hotspots._sources.source import Source


def maf(path, samples, **extra):
    rows = {"Hugo_Symbol": "KRAS", "Tumor_Sample_Barcode": samples, "HGVSp_Short": "p.G12D"}
    return write_table(path, rows | extra)


def read(folder, *sources):
    read_sources(sources, Settings(), folder / "read.parquet")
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


def test_a_selection_that_takes_nothing_names_the_values(tmp_path):
    path = str(maf(tmp_path / "all.maf", ["s1"], kind="lung"))
    with pytest.raises(UserError, match=r"no row has kind=lugn.*'lung'"):
        read(tmp_path, Source("A", path, (path,), None, ("kind", "lugn")))


def test_any_table_is_read_through_a_mapping(tmp_path):
    row = {"Gen": "KRAS", "Wer": "p1", "Alt": "G", "Ort": 12, "Neu": "D", "Art": "Austausch"}
    columns = dict(
        zip(["gene", "sample", "ref_aa", "position", "alt_aa", "class"], row, strict=True)
    )
    settings = Settings(columns, {"austausch": "missense"})
    rows = read_file(write_table(tmp_path / "a.tsv", [row]), settings).select(list(columns))
    assert list(rows.to_pylist()[0].values()) == ["KRAS", "p1", "G", 12, "D", "missense"]
