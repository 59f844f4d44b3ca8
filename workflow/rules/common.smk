import time
from dataclasses import asdict
from pathlib import Path

import snakemake
import yaml
from snakemake.exceptions import WorkflowError

try:
    from domain_hotspots import UserError
except ModuleNotFoundError:
    raise WorkflowError(
        "This workflow needs its Python package, domain-hotspots, where Snakemake runs. In a clone "
        "of the workflow's repository, run `pip install .`, as config/README.md says."
    ) from None

from domain_hotspots._demo.layout import DemoLayout
from domain_hotspots._inputs.config import claim_results, complete_config
from domain_hotspots._inputs.remote import CDD_DATABASE, Downloads, Reference, resolve_reference
from domain_hotspots._inputs.rules import (
    check_cluster_paths,
    fingerprint,
    growing,
    slug,
    without_braces,
)
from domain_hotspots._inputs.sheet import read_sheet, resolve_sources
from domain_hotspots._inputs.validation import load_schema
from domain_hotspots._job import print_summary
from domain_hotspots._workflow.hooks import follow, hasten_exit, start_worker


def bundled(name):
    """A file of this workflow, named from the project's root. It works in a module too."""
    return Path(workflow.source_path(f"../../{name}"))


def schema(name):
    return load_schema(name, lambda file: bundled(f"workflow/schemas/{file}"))


def bundled_yaml(name):
    return yaml.safe_load(bundled(name).read_text(encoding="utf-8"))


start_worker(workflow)
STARTED = time.time()
EARLIER_RULES = list(workflow.rules)  # Those of a workflow that includes this one.

try:
    config = complete_config(config, bundled_yaml("config/config.yaml"), schema("config"))
    RESULTS = Path(without_braces(config["results"]))
    WORK = RESULTS / "work"
    LOGS = RESULTS / "logs"
    DEMO = DemoLayout(bundled_yaml("resources/demo.yaml"), RESULTS / "synthetic-input")
    DOWNLOADS = Downloads(config["download"], WORK / "downloads")
    if config["reference"] == "demo":
        REFERENCE = Reference(**DEMO.reference)
    else:
        REFERENCE = resolve_reference(config["reference"], DOWNLOADS, config["search"])
    if "cohorts" in config:
        SOURCES = resolve_sources(read_sheet(config["cohorts"], schema("cohorts")), DOWNLOADS)
    else:
        SOURCES = DEMO.sources
except UserError as error:
    raise WorkflowError(str(error)) from None

if workflow.is_main_process:
    # `domain-hotspots run` learns the folder from this record.
    logger.info(f"Results folder: {config['results']}", extra={"results": Path(config["results"])})

COHORTS = list(dict.fromkeys(source.cohort for source in SOURCES))

# A full search of Pfam takes hours, so the cache keeps it in many parts, even if few jobs run them.
SHARDS = 2 if config["reference"] == "demo" else 8
SEARCH_PARTS = {"listed": SHARDS, "full": 64 if REFERENCE.profiles in DOWNLOADS.links else SHARDS}
if "profiles" in workflow.resource_settings.overwrite_scatter:
    SEARCH_PARTS = dict.fromkeys(
        SEARCH_PARTS, workflow.resource_settings.overwrite_scatter["profiles"]
    )


scattergather:
    domains=2,
    cohorts=1,  # No rule is sharded by cohort, but `--set-scatter` may still name it.
    profiles=SEARCH_PARTS["listed" if REFERENCE.pairs else "full"],
    proteins=8,


onstart:
    if not workflow.local_exec:
        files = [file for job in workflow.dag.needrun_jobs() for file in job.input]
        try:
            check_cluster_paths([Path.cwd(), RESULTS, *files])
        except UserError as error:
            raise WorkflowError(str(error)) from None
    claim_results(config)


onerror:
    DOWNLOADS.forget_failures()
