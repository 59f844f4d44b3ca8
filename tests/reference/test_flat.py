"""The reference's arrays are the same whether they are built or mapped from the cache."""

import shutil

import numpy as np
import pandas as pd
import pytest
from support.proteomes import index, mutations, toy_proteome

from domain_hotspots import call_hotspots
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._reference.alignments import Alignment
from domain_hotspots._reference.cache import index_once
from domain_hotspots._reference.flat import FlatReference
from domain_hotspots._reference.index import walk

# Residues 3, 4 and 6 of P1 fill columns 1 to 3, and 5 is an insertion. P2's 1 fills column 2.
HITS = [
    Alignment("P1", "PF1", "Toy", 4, 30.0, 1, 3, "ACdE"),
    Alignment("P2", "PF1", "Toy", 4, 30.0, 2, 1, "C"),
]
MEMBERS = [(0, 2), (1, 3), (1, 6), (2, 5)]


@pytest.fixture
def folder(tmp_path):
    tables = {
        "proteins": pd.DataFrame({"protein": ["P1", "P2"], "sequence": ["MKACDE", "CM"]}),
        "domains": pd.DataFrame({"domain": ["PF1"], "model_length": [4]}),
        "columns": walk(HITS),
    }
    outputs = {name: tmp_path / "reference" / f"{name}.parquet" for name in tables}

    def build():
        for name, table in tables.items():
            table.to_parquet(outputs[name])

    index_once(build, {}, outputs, code="", cache=tmp_path / "cache")
    return tmp_path / "reference"


def members(folder):
    reference, residues = FlatReference.read(folder), np.arange(8)
    pairs = np.transpose(reference.members_of(np.arange(4))).tolist()
    assert sorted(np.transpose(reference.columns_of(residues)[::-1]).tolist()) == pairs
    assert residues[reference.is_inserted(residues)].tolist() == [4]
    return list(map(tuple, pairs))


def test_a_reference_that_was_used_before_is_not_indexed_again(folder, monkeypatch):
    assert members(folder) == MEMBERS
    monkeypatch.setattr(FlatReference, "residue_index", None)
    assert members(shutil.copytree(folder, folder.with_name("another"))) == MEMBERS


def test_stored_arrays_are_all_that_the_caller_asks_for(tmp_path):
    toy, folder = toy_proteome(), tmp_path / "reference"
    tables = {"proteins": toy.proteins, "domains": toy.domains, "columns": toy.aligned}
    outputs = {name: folder / f"{name}.parquet" for name in tables}

    def build():
        for name, table in tables.items():
            table.to_parquet(outputs[name])

    index_once(build, {}, outputs, code="", cache=tmp_path / "cache")
    FlatReference.read(folder).fill_cache()
    Proteome.read(folder).load_contexts()
    kept = set((tmp_path / "cache").rglob("*.npy"))
    rows = mutations([*range(0, 90_000, 20), *[index(0, 50)] * 30])
    assert call_hotspots(rows, folder).protein_hotspots["residue"].tolist() == [50]
    assert set((tmp_path / "cache").rglob("*.npy")) == kept


def test_other_tables_get_other_arrays(folder):
    assert members(folder) == MEMBERS
    walk(HITS[:1]).to_parquet(folder / "columns.parquet")
    assert members(folder) == [(0, 2), (1, 3), (2, 5)]


@pytest.mark.parametrize(
    "spoil",
    [
        shutil.rmtree,
        lambda cache: next(cache.rglob("1.npy")).unlink(),
        lambda cache: (path := next(cache.rglob("1.npy"))).write_bytes(path.read_bytes()[:-4]),
    ],
)
def test_a_cache_that_is_gone_or_damaged_changes_nothing(folder, spoil):
    members(folder)
    spoil(folder.with_name("cache"))
    assert members(folder) == members(folder) == MEMBERS
