"""What reruns, and what does not. All of it happens in a folder with spaces in its path."""

import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from support.commands import ROOT, snakemake
from support.mutations import tsv
from support.tables import read_tsv, table_targets, tables_of

REFERENCE = {"split_profiles", "search_profiles", "merge_hits", "index_proteins", "index_columns"}
CONFIG = {"cohorts": "my sheet.tsv", "reference": "demo", "results": "my results"}
SHEET = [("cohort", "source"), ("lung", "my data/lung"), ("skin", "my data/synthetic_skin.maf")]
FATES = "my results/fates.tsv"


def lay_out(folder, demo_results):
    shutil.copytree(demo_results / "synthetic-input", folder / "my data")
    (folder / "my data/lung").mkdir()
    (folder / "my data/synthetic_lung.maf").rename(folder / "my data/lung/first.maf")
    (folder / "my sheet.tsv").write_text(tsv(SHEET))
    return folder


@pytest.fixture(scope="module")
def finished(tmp_path_factory, demo_results):
    folder = lay_out(tmp_path_factory.mktemp("reruns") / "my project", demo_results)
    snakemake(cwd=folder, config=CONFIG)
    return folder


@pytest.fixture
def project(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "my project")


def planned(folder, env=None, **changes):
    """The number of jobs that each rule would run."""
    done = snakemake("--dry-run", cwd=folder, config=CONFIG | changes, env=env)
    return {
        rule: int(n) for rule, n in re.findall(r"(?m)^(\w+) +(\d+)$", done.stdout + done.stderr)
    }


def rows_by_cohort(folder):
    snakemake(FATES, cwd=folder, config=CONFIG)
    return read_tsv(folder / FATES).groupby("cohort")["rows"].sum().to_dict()


def test_a_second_run_does_nothing(project):
    assert "Nothing to be done" in snakemake(cwd=project, config=CONFIG).stderr


def test_a_deleted_table_is_made_again(project):
    (project / "my results/hotspots.tsv").unlink()
    assert "merge_calls" in planned(project)


def test_a_new_cohort_is_the_only_one_read_and_the_reference_stands(project):
    (project / "my sheet.tsv").write_text(tsv([*SHEET, ("blood", "my data/synthetic_blood.maf")]))
    jobs = planned(project)
    assert (jobs["read_cohort"], jobs["merge_calls"]) == (1, 1)
    assert not REFERENCE & set(jobs)
    snakemake(FATES, cwd=project, config=CONFIG)
    logs = "".join(log.read_text() for log in project.glob("my results/logs/read_cohort/*.log"))
    assert logs.count("is unchanged, and is not parsed again") == 2


def test_removing_a_cohort_and_adding_a_file_change_the_results(project):
    before = rows_by_cohort(project)
    (project / "my sheet.tsv").write_text(tsv(SHEET[:2]))
    assert rows_by_cohort(project) == {"lung": before["lung"]}
    # Moved, it is older than the results, so only the list of files can tell.
    added = (project / "my data/synthetic_blood.maf").rename(project / "my data/lung/second.maf")
    assert rows_by_cohort(project) == {"lung": before["lung"] + added.read_text().count("\n") - 2}


@pytest.mark.parametrize("level", [{"fdr": 0.01}, {"two_stage": {"alpha": 0.01}}])
def test_a_new_level_calls_again_without_reading(project, level):
    jobs = set(planned(project, **level))
    assert {"merge_calls", "write_report"} <= jobs
    assert not jobs & {"read_cohort", "map_mutations", *REFERENCE}


@pytest.mark.parametrize(
    ("changed", "rerun", "spared"),
    [
        ("_stats/gp.py", "call_domains", "map_mutations"),
        ("_mutations/changes.py", "read_cohort", "search_profiles"),
        ("_report/assets/page.js", "write_report", "merge_calls"),
    ],
)
def test_a_new_version_reruns_what_it_affects(project, tmp_path, changed, rerun, spared):
    package = shutil.copytree(ROOT / "src/domain_hotspots", tmp_path / "src/domain_hotspots")
    (package / changed).write_text((package / changed).read_text() + "\n")
    jobs = planned(project, env={"PYTHONPATH": str(package.parent)})
    assert (rerun in jobs, spared in jobs) == (True, False)


def test_a_killed_run_resumes_to_the_same_bytes(finished, demo_results, tmp_path):
    lay_out(tmp_path, demo_results)
    options = [
        "--snakefile",
        ROOT / "Snakefile",
        "--cores=2",
        "--configfile",
        finished / "config.json",
    ]
    with subprocess.Popen(
        [sys.executable, "-m", "snakemake", *table_targets("my results"), *options],
        cwd=tmp_path,
        start_new_session=True,
    ) as run:
        while run.poll() is None and not list(tmp_path.glob("my results/logs/call_domains/*")):
            time.sleep(0.02)
        os.killpg(run.pid, signal.SIGKILL)
    assert not (tmp_path / "my results/hotspots.tsv").exists()
    snakemake("--unlock", cwd=tmp_path, config=CONFIG)
    snakemake(*table_targets("my results"), "--rerun-incomplete", cwd=tmp_path, config=CONFIG)
    assert tables_of(tmp_path / "my results") == tables_of(finished / "my results")


def test_a_full_disk_leaves_nothing_that_looks_finished(project):
    page = project / "my results/report.html"
    size = page.stat().st_size
    page.unlink()
    # A limit on file size fails a write halfway, as a full disk does.
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size - 1_000, limits[1]))
    try:
        done = snakemake("--keep-incomplete", cwd=project, config=CONFIG, check=False)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert done.returncode != 0
    assert "File too large: 'my results/report.html'" in done.stderr
    assert not list(page.parent.glob("*report.html*"))


def test_two_configs_in_one_folder_do_not_disturb_each_other(project, finished):
    shutil.rmtree(project / "my results/figures")
    other = ["other/fates.tsv", "--config", "results=other", "reference=demo"]
    with ThreadPoolExecutor() as pool:
        second = pool.submit(snakemake, *other, "cohorts=[my data/lung]", cwd=project)
        snakemake(cwd=project, config=CONFIG)
        second.result()
    assert set(read_tsv(project / "other/fates.tsv")["cohort"]) == {"lung"}
    assert tables_of(project / "my results") == tables_of(finished / "my results")
    assert planned(project) == {}
