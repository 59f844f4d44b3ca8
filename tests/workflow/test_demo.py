import hashlib
import io
import json

import pandas as pd
import yaml
from support.commands import ROOT, snakemake
from support.tables import columns_of, read_tsv, table_targets, tables_of

from domain_hotspots import call_hotspots
from domain_hotspots._io.output import print_tsv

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


def test_the_catalogue_is_what_was_planted_and_no_more(demo_results):
    hotspots = read_tsv(demo_results / "hotspots.tsv")
    assert columns_of(hotspots) == set(PLANTED)
    assert hotspots["q_value"].is_monotonic_increasing
    assert hotspots["leading_residues"][0].startswith("SYNG1 ")
    residues = read_tsv(demo_results / "hotspot_residues.tsv").groupby(["domain", "position"])
    assert (
        residues["count"].sum().to_dict()
        == hotspots.set_index(["domain", "position"])["count"].to_dict()
    )


def test_the_residues_are_the_planted_ones_in_a_domain_or_not(demo_results):
    called = read_tsv(demo_results / "protein_hotspots.tsv").set_index("gene")
    planted = {gene: n for each in DEMO["hotspots"] for gene, n in each["patients"].items()}
    (outside,) = DEMO["outside_domains"]
    assert {gene for gene in planted if planted[gene] > 5} < set(called.index)
    assert set(called.index) <= {*planted, outside["gene"]}
    assert called.loc[outside["gene"], "residue"] == outside["residue"]
    assert columns_of(called.dropna(subset="domain")) < set(PLANTED)


def test_the_public_function_gives_the_workflows_tables(demo_results):
    rows = pd.read_parquet(demo_results / "mutations.parquet")
    found = call_hotspots(rows, demo_results / "reference")
    for name in ("protein_hotspots", "hotspot_residues", "cohort_hotspots", "tumours"):
        print_tsv(getattr(found, name), text := io.StringIO())
        text.seek(0)
        # A job has one thread. With more, sums are rounded in another order.
        stored = read_tsv(demo_results / f"{name}.tsv")
        pd.testing.assert_frame_equal(read_tsv(text), stored, rtol=1e-4, atol=0)


def test_the_thin_hotspot_is_found_by_pooling_alone(demo_results):
    thin = "domain == 'SYN00001' and position == 61"
    assert read_tsv(demo_results / "hotspots.tsv").query(thin)["evidence"].item() == "column"
    assert read_tsv(demo_results / "hotspot_residues.tsv").query(thin)["support"].eq("column").all()


def test_a_hotspot_of_one_cohort_is_called_in_that_cohort_only(demo_results):
    calls = read_tsv(demo_results / "cohort_hotspots.tsv").query("domain == 'SYN00003'")
    assert calls[["cohort", "position"]].to_numpy().tolist() == [["synthetic_skin", 157]]


def test_fates_add_up_to_the_rows_of_each_file(demo_results):
    fates = read_tsv(demo_results / "fates.tsv").groupby("cohort")["rows"].sum()
    for cohort in DEMO["cohorts"]:
        lines = (demo_results / f"synthetic-input/{cohort}.maf").read_text().splitlines()
        assert fates[cohort] == len(lines) - 2


def test_the_run_ends_by_saying_what_it_is_and_where(demo_results):
    ending = (demo_results.parent / "output.txt").read_text().split("SYNTHETIC DEMO")[1]
    assert "Synthetic_GTPase" in ending
    text = " ".join(ending.split())
    assert "silent control" in text
    assert f"{sum(cohort['patients'] for cohort in DEMO['cohorts'].values())} patients" in text
    assert "Mutability came from trinucleotides" in text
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
    scatter = ["--set-scatter", "domains=6", "profiles=3", "cohorts=1"]
    snakemake(*table_targets("results/demo"), *scatter, cwd=tmp_path, cores=1)
    other = tmp_path / "results/demo"
    assert tables_of(other) == tables_of(demo_results)
    assert (other / "reference/alignments.tsv").read_bytes() == (
        demo_results / "reference/alignments.tsv"
    ).read_bytes()
