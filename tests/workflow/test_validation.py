"""The catalogue's quality on real cohorts, through the validation target."""

import shutil

import pandas as pd
import pytest
import yaml
from support.commands import snakemake
from support.mutations import write_table
from support.tables import read_tsv

from domain_hotspots._validation.callers import compare_callers

NEEDED = [f"results/{name}" for name in ("hotspots.tsv", "mutations.parquet", "provenance.json")]


def measured(results, known, folder):
    compare_callers(results, known, callers=folder / "callers", flags=folder / "flags")
    return read_tsv(folder / "callers").set_index("caller")


@pytest.fixture
def known(shared):
    return shared / "truth/cancerhotspots_v2.tsv"


def test_mc3(mc3_results, known, tmp_path):
    calibrated = measured(mc3_results, known, tmp_path).loc["calibrated"]
    assert calibrated["known_residues"] >= 115
    assert calibrated["known_share"] >= 0.7
    assert calibrated["silent_columns"] <= 4


def test_firehose(shared, run_once, known, tmp_path):
    results = run_once("firehose", *NEEDED, "--configfile", shared / "runs/firehose.yaml")
    unflagged = measured(results, known, tmp_path).loc["calibrated_unflagged"]
    assert unflagged["known_residues"] >= 130
    assert unflagged["known_share"] >= 0.5


def test_a_small_cohort(shared, run_once):
    config = yaml.safe_load((shared / "runs/mc3.yaml").read_text())
    config["cohorts"] = [shared / "samples/cohort_cptac_paad.maf.gz"]
    hotspots = read_tsv(run_once("cptac", NEEDED[0], config=config) / "hotspots.tsv")
    assert hotspots.loc[0, ["domain", "position"]].tolist() == ["PF00071", 8]
    assert len(hotspots) <= 15


def test_the_target_takes_any_list(demo_results, tmp_path):
    lead = read_tsv(demo_results / "hotspot_residues.tsv").query("gene == 'SYNG1'").iloc[0]
    listed = {"Gene": ["syng1", "ABSENT"], "Residue": [f"{lead.ref_aa}{lead.residue}", 5]}
    settings = {"known": write_table(tmp_path / "known.tsv", listed), "seeds": 2}
    project = shutil.copytree(demo_results.parent, tmp_path / "project")
    done = snakemake(
        "validation", cwd=project, config={"validation": settings, "results": "results"}
    )
    folder = project / "results/validation"
    calibrated = pd.read_table(folder / "callers.tsv").set_index("caller").loc["calibrated"]
    assert calibrated[["columns", "known_columns", "known_residues"]].tolist() == [4, 1, 1]
    assert "left out 1 of 2 sites" in done.stderr
    assert read_tsv(folder / "null.tsv")["seed"].tolist() == [1, 2]
