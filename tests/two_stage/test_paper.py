"""The paper's printed tables, from its own counts and from a small version of its study."""

import io

import numpy as np
import pandas as pd
import pytest
from support.commands import cli, snakemake

from domain_hotspots import call_counts
from domain_hotspots._two_stage.scenarios import PAPER_SCENARIOS, Study
from domain_hotspots._two_stage.simulation import simulate

KEY = ["domain", "model", "cutoff_rule"]
PNG = b"\x89PNG"


@pytest.fixture(scope="module")
def printed(shared):
    return pd.read_table(shared / "paper/tables_8_and_9.tsv")


def test_table_8_at_the_printed_cutoffs(shared, printed):
    counts = pd.read_table(shared / "paper/domain_counts.tsv").groupby("domain")["count"]
    close = 0
    for row in printed.fillna(0).to_dict("records"):
        own = counts.get_group(row["domain"])
        fit = call_counts(own, model=row["model"], cutoff=row["C"], start="moments", alpha=0.1)
        found = fit.null.eta, fit.null.lam, fit.null.theta, fit.pi0
        close += np.allclose(found, [row[n] for n in ("eta", "lambda", "theta", "pi0")], 0, 0.02)
    assert (len(printed), close >= 37) == (40, True)


def test_the_paper_target_gives_table_9_from_the_counts_alone(shared, printed, tmp_path):
    snakemake(
        "paper", cwd=tmp_path, config={"paper": {"counts": shared / "paper/domain_counts.tsv"}}
    )
    folder = tmp_path / "results/demo/paper"
    both = printed.merge(pd.read_table(folder / "table_9.tsv"), on=KEY)
    assert len(both.query("one_stage_x == one_stage_y and two_stage_x == two_stage_y")) >= 31
    assert len(printed.merge(pd.read_table(folder / "table_8.tsv"), on=KEY)) == 40
    assert (folder / "figure_6.png").read_bytes().startswith(PNG)


def test_call_prints_the_papers_headline_numbers(shared, printed):
    done = cli("call", shared / "paper/domain_counts.tsv", "--start", "moments", "--alpha", "0.10")
    both = printed.merge(pd.read_table(io.StringIO(done.stdout)), on=KEY)
    assert both["two_stage_y"].tolist() == [201, 251, 129, 155, 255]


def test_the_leading_row_of_table_1():
    """ZIGP1, fitted as ZIGP with C1. The paper prints 200.9 calls and a TPR of 0.959."""
    study = Study(
        scenarios=(PAPER_SCENARIOS["ZIGP1"],), replicates=200, models=("zigp",), cutoffs=("c1",)
    )
    row = simulate(study).set_index("procedure").loc["two_stage"]
    # Three standard errors, by the printed deviation of 21.3 calls among 200 non-null positions.
    margin = 3 * 21.3 / np.sqrt(200)
    assert row["R"] == pytest.approx(200.9, abs=margin)
    assert row["TPR"] == pytest.approx(0.959, abs=margin / 200)


def test_a_small_study_lies_within_the_printed_deviations(shared):
    scenarios = [f"--scenario={name}" for name in ("ZIGP1", "ZIP2", "ZIGP7")]
    ours = pd.read_table(io.StringIO(cli("simulate", *scenarios, "--replicates=60").stdout))
    both = pd.read_table(shared / "paper/tables_1_to_7.tsv").merge(
        ours.query("procedure == 'two_stage'"),
        on=["scenario", "cutoff_rule", "model", "procedure"],
        suffixes=("", "_ours"),
    )
    within = [
        (both[name] - both[f"{name}_ours"]).abs() <= both[f"{name}_sd"].clip(least)
        for name, least in {"R": 2, "FDR": 0.005, "TPR": 0.02}.items()
    ]
    assert len(both) == 24
    assert np.all(within, axis=0).mean() >= 110 / 120


def test_the_simulation_target_and_the_command_agree_on_any_cores(tmp_path):
    own = {"name": "custom", "lambda": 1.0, "eta": 0.5, "pi0": 0.9}
    study = {"scenarios": ["ZIP1", own], "replicates": 4, "positions": 200, "non_null": "binomial"}
    snakemake("simulation", cwd=tmp_path, config={"simulation": study | {"models": ["zip"]}})
    options = ["--scenario=ZIP1", "--lambda=1", "--eta=0.5", "--pi0=0.9", "--model=zip"]
    options += ["--replicates=4", "--positions=200", "--non-null=binomial"]
    folder = tmp_path / "results/demo/simulation"
    for cores in (1, 2):
        done = cli("simulate", *options, "--cores", cores)
        assert done.stdout == (folder / "simulation.tsv").read_text()
    # Binomial counts lie near 50, far from any null.
    assert (
        pd.read_table(folder / "simulation.tsv").query("procedure == 'two_stage'").TPR == 1
    ).all()
    assert (folder / "figure_1.png").read_bytes().startswith(PNG)
