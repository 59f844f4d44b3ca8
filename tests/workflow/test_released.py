"""The two promises: programs written against a release, and what it stored, keep working."""

import io
import json
import shutil
import subprocess
import sys
import tarfile

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
import yaml
from support.atlases import atlas_of
from support.commands import ROOT, cli
from support.project import Project, launch
from support.tables import read_tsv

from domain_hotspots import load_results
from domain_hotspots._inputs.config import complete_config
from domain_hotspots._inputs.validation import load_schema
from domain_hotspots._results.annotate import annotate
from domain_hotspots._results.atlas.changes import read_changes
from domain_hotspots._results.atlas.prior import as_prior

pytestmark = pytest.mark.slow

RELEASES = ["c6ad588", "88e6c6c"]
OPTIONS = ["--configfile", "my.yaml", "--set-scatter", "profiles=1", "domains=1", "cohorts=1"]
# Prints each public name's parameters and attributes, and each command's options.
INTERFACE = """
import inspect, json, click, domain_hotspots as package
from domain_hotspots._cli import main
found = {}
for name in package.__all__:
    value = getattr(package, name)
    found[name] = [each for each in dir(value) if each[0] != "_"]
    if callable(value) and name != "UserError":
        parameters = enumerate(inspect.signature(value).parameters.values())
        found[name] += [f"{n * (p.kind < 3)} {p.name} {p.default!r}" for n, p in parameters]
context = click.Context(main)
for name in main.list_commands(context):
    found["command " + name] = [o for p in main.get_command(context, name).params for o in p.opts]
print(json.dumps(found))
"""


@pytest.fixture(scope="module", params=RELEASES)
def release(request, require, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param, numbered=False)
    archive = subprocess.run(["git", "archive", request.param], cwd=ROOT, capture_output=True)
    require(archive.returncode == 0, "needs the repository's history")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def python_of(checkout, *args, cwd=None):
    env = {
        "PYTHONPATH": str(checkout / "src"),
        "PATH": "/usr/bin:/bin",
        "HOME": str(cwd or checkout),
    }
    done = subprocess.run([sys.executable, *args], cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout


@pytest.fixture(scope="module")
def stored(release, demo_results, tmp_path_factory):
    """A project that the release ran: a config, a sheet, a cache and a results folder."""
    folder = tmp_path_factory.mktemp("stored")
    shutil.copytree(demo_results / "synthetic-input", folder / "data")
    (folder / "sheet.tsv").write_text("cohort\tsource\nskin\tdata/synthetic_skin.maf\n")
    names = {"proteome": "fasta", "genes": "tsv", "profiles": "hmm", "clans": "tsv"}
    reference = {name: f"data/{name}.{ending}" for name, ending in names.items()}
    (folder / "my.yaml").write_text(json.dumps({"cohorts": "sheet.tsv", "reference": reference}))
    python_of(release, "-m", "domain_hotspots", "run", *OPTIONS, "--cores", "2", cwd=folder)
    return folder


def columns_by_file(results):
    """Every file for people or for `annotate`, with its columns if it is a table."""
    readers = {
        ".tsv": lambda path: read_tsv(path).columns,
        ".parquet": lambda path: pq.read_schema(path).names,
    }
    files = [path for path in results.rglob("*") if path.is_file() and path.name[0] != "."]
    return {
        name: list(readers[path.suffix](path)) if path.suffix in readers else []
        for path in files
        if not (name := str(path.relative_to(results))).startswith(("work/", "logs/"))
    }


def test_its_results_open_in_annotate(release, stored):
    command = ["annotate", "data/synthetic_skin.maf", "--results", "results/sheet"]
    then = pd.read_table(
        io.StringIO(python_of(release, "-m", "domain_hotspots", *command, cwd=stored))
    )
    done = cli(*command, cwd=stored)
    now = pd.read_table(io.StringIO(done.stdout))
    assert now.columns[: len(then.columns)].equals(then.columns)
    # The releases gave a verdict on any class, and a column's evidence to each of its residues.
    corrected = ["hotspot", "support", "q_value", "hotspot_flags", "best_known", "best_known_count"]
    kept = then.columns.drop(corrected, errors="ignore")
    pd.testing.assert_frame_equal(now[kept], then[kept])
    is_tested = now["verdict"] != "not_tested"
    assert now.loc[is_tested, "column_q_value"].equals(
        then["q_value"].where(now["column"] > 0)[is_tested]
    )
    assert set(now.loc[now["mutation_class"] == "silent", "verdict"]) == {"not_tested"}
    famous = now.query("Hugo_Symbol == 'SYNK1' and column == 157").query("verdict != 'not_tested'")
    assert (set(famous["support"]), set(famous["hotspot"])) == ({"own"}, {True})
    if release.name == "c6ad588":  # It called no single residues.
        assert now.query("placement == 'outside_domain'")["hotspot"].isna().all()
        assert "Run it again" in done.stderr

    # They also give an atlas, which answers alike and can give a prior.
    atlas = atlas_of(stored / "results/sheet")
    assert annotate(stored / command[1], atlas, {})["verdict"].tolist() == now["verdict"].tolist()
    mutations = read_changes(stored / "results/sheet/mutations.parquet")
    prior = as_prior(atlas, mutations.head(0), ["missense"], atlas.table("proteins")).residues
    assert "SYNK1" in set(prior.query("called and lfdr < 0.01")["gene"])


def test_its_results_load_and_compare(stored):
    rows = pd.read_table(stored / "data/synthetic_skin.maf", comment="#")
    patients = pd.DataFrame({"patient": rows["Tumor_Sample_Barcode"].unique()})
    patients["half"] = np.where(patients.index < 40, "first", "second")
    run = load_results(stored / "results/sheet")
    found = run.compare("half=first", "rest", samples=patients).set_index("hotspot")
    rows = rows.query("FILTER == 'PASS' and Variant_Classification == 'Missense_Mutation'")
    names = rows["Hugo_Symbol"] + " " + rows["HGVSp_Short"].str[2:-1]
    carries = patients["patient"].isin(rows.loc[names == "SYNK1 Q241", "Tumor_Sample_Barcode"])
    counts = found.loc["SYNK1 Q241", "count_a":"sequenced_b"].tolist()
    assert counts == [carries[:40].sum(), 40, carries[40:].sum(), 60]
    assert run.patient_matrix["SYNK1 Q241"].sum() == carries.sum()
    assert ">Q241<" in run.plot("SYNK1").svg
    assert "silent (control)" in run.plot("qq").svg


def test_its_results_are_made_again_with_no_file_or_column_lost(stored, tmp_path):
    project = Project(shutil.copytree(stored, tmp_path / "project", symlinks=True), "results/sheet")
    before, rows = columns_by_file(project.results), read_tsv(project.results / "fates.tsv")["rows"]
    # Snakemake is left no way to tell that the input has lost a row.
    shutil.rmtree(project.folder / ".snakemake")
    *kept, _ = (project.folder / "data/synthetic_skin.maf").read_text().splitlines(keepends=True)
    project.replace("data/synthetic_skin.maf", "".join(kept))
    launch("domain_hotspots", "run", *OPTIONS, "--cores", "2", cwd=project.folder)
    assert read_tsv(project.results / "fates.tsv")["rows"].sum() == rows.sum() - 1
    after = columns_by_file(project.results)
    for name, columns in before.items():
        assert after[name][: len(columns)] == columns, name  # New columns come last.


def test_its_python_names_and_commands_are_all_there(release):
    then, now = (json.loads(python_of(each, "-c", INTERFACE)) for each in (release, ROOT))
    assert {"call_counts", "command run"} <= then.keys()
    for name, parts in then.items():
        assert set(parts) <= set(now[name]), name


def test_its_config_keys_and_presets_are_accepted(release):
    then, now = (
        load_schema("config", lambda file, root=root: root / "workflow/schemas" / file)
        for root in (release, ROOT)
    )

    def keys(schema, prefix=""):
        for key, section in schema.get("properties", {}).items():
            yield prefix + key
            yield from keys(section, f"{prefix}{key}.")

    assert set(keys(then)) <= set(keys(now))
    defaults = yaml.safe_load((ROOT / "config/config.yaml").read_text())
    for path in release.glob("config/*.yaml"):
        given = yaml.safe_load(path.read_text())
        assert complete_config(given, defaults, now).keys() >= given.keys()


def test_their_targets_are_planned(tmp_path):
    targets = {"all", "download", "draw_figures", "paper", "simulation", "summarise", "validation"}
    done = launch("snakemake", *targets, "-n", "--snakefile", ROOT / "Snakefile", cwd=tmp_path)
    assert targets <= done.jobs.keys()
