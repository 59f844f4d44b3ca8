import hashlib
import json

import pandas as pd
import yaml
from support.commands import ROOT, snakemake
from support.tables import columns_of, read_tsv, tables_of

DEMO = yaml.safe_load((ROOT / "resources/demo.yaml").read_text())
PLANTED = {(h["family"], h["column"]): sum(h["patients"].values()) for h in DEMO["hotspots"]}


def test_the_search_finds_each_family_in_its_own_genes_only(demo_results):
    found = read_tsv(demo_results / "reference/alignments.tsv").groupby("domain")["protein"]
    for accession, family in DEMO["families"].items():
        members = [f"P_{family['prefix']}{n + 1}" for n in range(family["genes"])]
        assert sorted(found.get_group(accession)) == sorted(members * family.get("copies", 1))


def test_planted_mutations_reach_their_columns(demo_results):
    counts = pd.read_parquet(demo_results / "positions.parquet").set_index(["domain", "position"])
    assert len(counts) == sum(family["length"] for family in DEMO["families"].values())
    for column, patients in PLANTED.items():
        assert patients <= counts["count"][column] <= patients + 12


def test_the_two_stage_procedure_calls_what_was_planted(demo_results):
    assert set(PLANTED) <= columns_of(read_tsv(demo_results / "two_stage.tsv"))


def test_fates_add_up_to_the_rows_of_each_file(demo_results):
    fates = read_tsv(demo_results / "fates.tsv").groupby("cohort")["rows"].sum()
    for cohort in DEMO["cohorts"]:
        lines = (demo_results / f"synthetic-input/{cohort}.maf").read_text().splitlines()
        assert fates[cohort] == len(lines) - 2


def test_the_run_ends_by_saying_what_it_is_and_where(demo_results):
    ending = (demo_results.parent / "output.txt").read_text().split("SYNTHETIC DEMO")[1]
    assert "Synthetic_GTPase" in ending
    assert "Results are in results" in ending


def test_provenance_holds_the_checksum_of_every_input(demo_results):
    record = json.loads((demo_results / "provenance.json").read_text())
    assert (record["format_version"], record["synthetic"]) == (1, True)
    assert {entry["path"]: entry["sha256"] for entry in record["inputs"]} == {
        str(path.relative_to(demo_results.parent)): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in (demo_results / "synthetic-input").iterdir()
    }


def test_cores_and_shards_change_no_byte(demo_results, tmp_path):
    # Six shards for five domains leaves one empty.
    snakemake("--set-scatter", "domains=6", "profiles=6", cwd=tmp_path, cores=1)
    other = tmp_path / "results/demo"
    assert tables_of(other) == tables_of(demo_results)
    assert (other / "reference/alignments.tsv").read_bytes() == (
        demo_results / "reference/alignments.tsv"
    ).read_bytes()
