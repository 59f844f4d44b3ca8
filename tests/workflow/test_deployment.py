"""The other ways to run the workflow: the launcher, its profiles, and a Snakemake module."""

import re
import subprocess
import sys
import tomllib

import yaml
from support.commands import ROOT, cli
from support.tables import read_tsv, tables_of

from domain_hotspots import __version__

MODULE = """
module hotspots:
    snakefile: {snakefile!r}
    config: {{"results": "mine"}}

use rule * from hotspots as hotspots_*

rule all:
    default_target: True
    input: rules.hotspots_all.input
"""


def test_the_workflow_runs_as_a_module(demo_results, tmp_path):
    (tmp_path / "Snakefile").write_text(MODULE.format(snakefile=str(ROOT / "workflow/Snakefile")))
    subprocess.run([sys.executable, "-m", "snakemake", "--cores=2"], cwd=tmp_path, check=True)
    assert tables_of(tmp_path / "mine") == tables_of(demo_results)


def test_the_launcher_takes_sources_a_profile_and_snakemakes_flags(demo_results, tmp_path):
    (tmp_path / "ref.yaml").write_text("reference: demo\n")
    source = demo_results / "synthetic-input/synthetic_blood.maf"
    options = ["--configfile", "ref.yaml", "--results", "a b", "--profile", "workstation"]
    cli("run", source, *options, "--until", "count_mutations", cwd=tmp_path)
    assert set(read_tsv(tmp_path / "a b/fates.tsv")["cohort"]) == {"synthetic_blood"}
    assert not (tmp_path / "a b/hotspots.tsv").exists()


def test_the_launcher_names_a_mistake_once(tmp_path):
    done = cli("run", "absent.maf", cwd=tmp_path, check=False)
    assert done.returncode != 0
    assert (done.stdout + done.stderr).count("absent.maf does not exist") == 1


def test_the_generic_profile_submits_jobs_with_their_resources(tmp_path):
    # Stands in for the scheduler: it notes what was asked for, and runs the job at once.
    (tmp_path / "qsub").write_text('#!/bin/bash\necho "$@" >> asked\nbash "${@: -1}" >&2\necho 1\n')
    (tmp_path / "qsub").chmod(0o755)
    options = ["--profile", "cluster-generic", "--seconds-between-status-checks", "1"]
    path = f"{tmp_path}:/usr/bin:/bin"
    cli("run", *options, "--until", "generate_demo", cwd=tmp_path, env={"PATH": path})
    assert re.search(r"ncpus=1:mem=\d+mb -l walltime=\d+:00", (tmp_path / "asked").read_text())
    assert (tmp_path / "results/demo/synthetic-input/proteome.fasta").is_file()


def test_the_conda_environment_and_the_citation_agree_with_the_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    conda = yaml.safe_load((ROOT / "envs/domain-hotspots.yaml").read_text())["dependencies"]
    listed = {entry.replace("-base", "").replace(" ", "") for entry in conda}
    wanted = {*project["dependencies"], f"python{project['requires-python']}"}
    assert {re.match(r"\w+", entry)[0] for entry in listed ^ wanted} == {"blast", "snakemake"}
    assert all("<" in entry for entry in project["dependencies"])
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == __version__
