"""A new file is placed with what a finished run has learnt."""

import json
import re

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from Bio.Data.CodonTable import standard_dna_table
from support.isoforms import LONG, PROTEIN, SHORT, at, row, typed
from support.mutations import (
    bare_vcf,
    gencode_release,
    outcomes,
    place,
    place_against,
    toy_reference,
    write_table,
)

from domain_hotspots._job import INFERRED

ON_LONG = [row(LONG, n, **at(n - 40)) for n in (260, 275, 290, 340, 365, 380)]


@pytest.fixture
def against(tmp_path):
    """Places a file against the least of a results folder, as the first release wrote it."""

    def against(rows, path, inputs=(), **settings):
        (tmp_path / "reference").mkdir()
        reference = toy_reference(tmp_path, {"GENE": PROTEIN})
        table = place(write_table(tmp_path / "run.maf", rows), **reference)
        table = pa.Table.from_pandas(table.rename(columns={"aa_position": "protein_position"}))
        plain = [
            (f.name, "string" if pa.types.is_dictionary(f.type) else f.type) for f in table.schema
        ]
        pq.write_table(table.cast(pa.schema(plain)), tmp_path / "mutations.parquet")
        for name, file in reference.items():
            file.rename(tmp_path / f"reference/{name}.parquet")
        settings["reading"] = {"columns": {}, "classes": {}}
        record = {"format_version": 1, "directory": ".", "inputs": inputs, "settings": settings}
        (tmp_path / "provenance.json").write_text(json.dumps(record, default=str))
        if isinstance(path, list):
            path = write_table(tmp_path / "new.maf", path)
        return outcomes(place_against(tmp_path, path))

    return against


@pytest.mark.parametrize(
    ("new", "residue"),
    [
        (row(LONG, 330), 290),
        (row(LONG, 340, transcript="NM_9", **at(300)), 300),
        (typed(LONG, 340), 300),
    ],
    ids=["transcript", "base", "neither"],
)
def test_the_runs_numbering_reaches_one_row(against, caplog, new, residue):
    caplog.set_level(INFERRED)
    assert against(ON_LONG, [new]) == [residue]
    assert re.search(rf"renumbered: GENE \w{residue + 40}W as \w{residue}W", caplog.text)


def test_a_run_without_transcripts_or_coordinates_serves(against):
    assert against([typed(PROTEIN, 57)], [row(PROTEIN, 300, **at(300))]) == [300]


def test_one_mutation_on_two_transcripts_has_one_residue(against):
    rows = [row(PROTEIN, 300, **at(300)), row(SHORT, 57, transcript="ENST2", **at(300))]
    assert against([typed(PROTEIN, 12)], rows) == [300, 300]


def test_a_change_that_the_run_cannot_settle_gets_a_hint(against, caplog):
    assert against([row(PROTEIN, 57)], [row(LONG, 340, transcript="NM_9")]) == [
        "reference_mismatch"
    ]
    assert "another numbering is likely: GENE V340W" in caplog.text


def test_bare_rows_come_back_from_a_run_that_cannot_translate(against, tmp_path, caplog):
    assert against(ON_LONG, bare_vcf(tmp_path / "s.vcf", [("1", 5, "C", "T")])) == ["needs_genome"]
    assert "only coordinates" in caplog.text


def test_bare_rows_fetch_the_exons_that_the_run_never_needed(against, server, tmp_path):
    bases = "".join(standard_dna_table.back_table[aa] for aa in PROTEIN) + "TAA"
    transcript = ("ENST1.1", "GENE", "chr1", "+", [(1001, 1000 + len(bases), 0)], bases)
    files = gencode_release(tmp_path, 36, [transcript])
    server.add_gencode(36, {files["annotation.gtf"].name: files["annotation.gtf"].read_bytes()})
    middle = 3 * 56 + 1  # Of codon 57.
    new = "A" if bases[middle] != "A" else "C"
    found = against(
        ON_LONG,
        bare_vcf(tmp_path / "s.vcf", [("1", 1001 + middle, bases[middle], new)]),
        inputs=[{"role": "coding", "path": files["pc_transcripts.fa"]}],
        reference="human",
        download=server.settings
        | {"pfam_release": 38.2, "gencode_releases": [36], "timeout": 5, "attempts": 1},
        cache=tmp_path / "cache",
    )
    assert found == [57]
