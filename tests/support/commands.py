"""Running the command and the workflow as a user would."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def _run(module, args, cwd, check, env):
    done = subprocess.run(
        [sys.executable, "-m", module, *map(str, args)],
        cwd=cwd,
        env={**os.environ, **(env or {})},
        capture_output=True,
        text=True,
        check=False,
    )
    if check:
        assert done.returncode == 0, done.stdout[-1000:] + done.stderr[-4000:]
    return done


def cli(*args, cwd=None, check=True, env=None):
    return _run("domain_hotspots", args, cwd, check, env)


def snakemake(*args, cwd, config=None, cores=2, check=True, env=None):
    """Run the checkout's workflow in the folder `cwd`, with `config` as its config file."""
    options = ["--snakefile", ROOT / "Snakefile", "--cores", cores]
    if config is not None:
        path = Path(cwd) / "config.json"
        path.write_text(json.dumps(config, default=str))
        options += ["--configfile", path]
    return _run("snakemake", [*args, *options], cwd, check, env)
