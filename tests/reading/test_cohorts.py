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


def test_only_tcga_barcodes_are_cut(tmp_path):
    samples = ["TCGA-AB-1234-01A-11D", "tcga.ab.1234.06", "P-0001234-T01-IM5", "TARGET-20-PA-09A"]
    patients = read_file(maf(tmp_path / "a.maf", samples))["patient"].to_pylist()
    assert patients == ["TCGA-AB-1234", "TCGA-AB-1234", *samples[2:]]


def test_a_given_table_comes_before_the_clinical_file_beside_the_mutations(tmp_path):
    path = maf(tmp_path / "data_mutations.txt", ["s1", "s2", "s3"])
    clinical = [["#Patient", "Sample"], ["PATIENT_ID", "SAMPLE_ID"], ["p", "s1"], ["p", "s2"]]
    (tmp_path / "data_clinical_sample.txt").write_text(tsv(clinical))
    assert read_file(path)["patient"].to_pylist() == ["p", "p", "s3"]
    given = write_table(tmp_path / "given.tsv", [{"sample": "s2", "patient": "q"}])
    assert read_file(path, samples=given)["patient"].to_pylist() == ["p", "q", "s3"]
    assert mutation_files(tmp_path) == [path]


def test_samples_called_tumor_in_two_files_are_two_patients(tmp_path):
    paths = tuple(str(maf(tmp_path / name, ["TUMOR"])) for name in ("a.maf", "b.maf"))
    assert read(tmp_path, Source("A", "*.maf", paths))["patient"].nunique() == 2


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
