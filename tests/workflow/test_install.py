"""Clean installs outside the checkout: `make test-install`. pip needs its package index."""

import os
import shutil
import subprocess
import sys

import pytest
import yaml
from support.commands import ROOT
from support.tables import columns_of, read_tsv

pytestmark = pytest.mark.install


def run(*words, cwd):
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    subprocess.run(list(map(str, words)), cwd=cwd, env=env, check=True)


def install(python, requirement, folder):
    options = ["--quiet", "--no-compile"]  # Few of the installed modules are ever imported.
    run(python, "-m", "venv", "my env", cwd=folder)
    run("my env/bin/python", "-m", "pip", "install", *options, requirement, cwd=folder)


def check_runs(folder, shared, demo_results):
    run("my env/bin/domain-hotspots", "run", cwd=folder)
    found = read_tsv(folder / "results/demo/hotspots.tsv")
    assert columns_of(found) == columns_of(read_tsv(demo_results / "hotspots.tsv"))

    files = yaml.safe_load((shared / "runs/mc3.yaml").read_text())["reference"]
    reference = {key: str(ROOT / path) for key, path in files.items()}
    (folder / "ref.yaml").write_text(yaml.safe_dump({"reference": reference}))
    shutil.copy(shared / "samples/cohort_cptac_paad.maf.gz", folder / "my.maf.gz")
    run("my env/bin/domain-hotspots", "run", "my.maf.gz", "--configfile", "ref.yaml", cwd=folder)
    assert read_tsv(folder / "results/my/hotspots.tsv")["leading_residues"][0].startswith(
        "KRAS G12"
    )
    assert (folder / "results/my/report.html").is_file()


def test_a_wheel(shared, demo_results, tmp_path):
    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", ROOT, cwd=tmp_path)
    install(sys.executable, *tmp_path.glob("*.whl"), tmp_path)
    check_runs(tmp_path, shared, demo_results)


def test_a_git_url_on_the_newest_python(shared, require, demo_results, tmp_path):
    python = shutil.which(os.environ.get("NEWEST_PYTHON", "python3.13"))
    require(python, "needs Python 3.13: set NEWEST_PYTHON")
    install(python, f"domain-hotspots[test] @ git+{ROOT.as_uri()}", tmp_path)
    check_runs(tmp_path, shared, demo_results)
    units = ["hotspots", "inputs", "io", "mutations", "stats", "two_stage"]
    units += ["mapping/test_changes.py", "mapping/test_fates.py"]
    paths = [ROOT / "tests" / name for name in units]
    run("my env/bin/python", "-m", "pytest", "-q", "-p", "no:cacheprovider", *paths, cwd=tmp_path)
