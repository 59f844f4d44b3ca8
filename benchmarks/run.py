"""Measure speed and memory, and print each figure beside its target.

    make benchmark ONLY='firehose small tenfold many_cohorts first_run search report demo fitting'

Run it from the project's root, on an idle machine, with the real data in ../shared. With no name
it runs them all, and `atlas`, `whole_atlas` and `simulation` too.
The yardstick is the time that pandas.read_csv takes to read the Firehose files.
"""

import gzip
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from statistics import median
from typing import Any

import pandas as pd
import psutil
import yaml
from human_reference import serve_human
from playwright.sync_api import sync_playwright
from support.atlases import serve_mc3
from support.server import Services
from whole_mc3 import grown, read_cohorts

from domain_hotspots._reference.proteome import read_proteome
from domain_hotspots._two_stage.domains import call_domains

SHARED = Path("../shared")
FIREHOSE = sorted((SHARED / "cohorts/firehose").glob("*.gz"))
CORES = "2"
CLI = (sys.executable, "-m", "domain_hotspots")


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def command(*words: object) -> float:
    def run() -> None:
        done = subprocess.run(list(map(str, words)), capture_output=True, text=True, check=False)
        if done.returncode:
            sys.exit(done.stderr)

    return timed(run)


def workflow(
    folder: Path, config: dict[str, Any], *words: object, cache: Path | None = None
) -> float:
    """From nothing: the results folder is new, and so is the cache unless one is given."""
    settings = config | {"results": str(folder), "cache": str(cache or folder / "cache")}
    (path := folder.with_suffix(".json")).write_text(json.dumps(settings))
    return command(sys.executable, "-m", "snakemake", *words, "-c", CORES, "--configfile", path)


def shared_config(name: str) -> dict[str, Any]:
    return yaml.safe_load((SHARED / f"runs/{name}.yaml").read_text())


def show(what: str, value: float, target: float, note: str = "") -> None:
    verdict = "met" if value <= target else "MISSED"
    print(f"{what:<44}{value:>8.2f}  (at most {target:g}: {verdict})  {note}", flush=True)


def jobs_of(folder: Path) -> pd.DataFrame:
    """Each job's rule, seconds of CPU, MiB and seconds on the clock, from its log."""
    used = r"Used (\S+) s of CPU and (\d+) MiB, in (\S+) s"
    return pd.DataFrame(
        (log.relative_to(folder / "logs").parts[0].removesuffix(".log"), *map(float, figures))
        for log in (folder / "logs").rglob("*.log")
        for figures in re.findall(used, log.read_text())
    )


def show_jobs(what: str, folder: Path, gibibytes: float) -> None:
    jobs = jobs_of(folder)
    rules = jobs.groupby(0).agg(
        jobs=(1, "size"), cpu_seconds=(1, "sum"), seconds=(3, "sum"), mebibytes=(2, "max")
    )
    show(f"{what}: largest job, GiB", rules["mebibytes"].max() / 1024, gibibytes)
    print(rules.sort_values("cpu_seconds", ascending=False).rename_axis(None).to_string())


@contextmanager
def watching_jobs() -> Iterator[list[int]]:
    """The bytes that each job held with its helpers, once a second. A page counts once."""
    held: list[int] = []
    ended = threading.Event()

    def watch() -> None:
        while not ended.wait(1):
            with suppress(psutil.Error):
                for job in descendants(psutil.Process(), 3):  # Snakemake, its worker, a job.
                    held.append(sum(p.memory_full_info().pss for p in [job, *job.children()]))

    def descendants(process: psutil.Process, depth: int) -> list[psutil.Process]:
        own = process.children()
        return own if depth == 1 else [p for each in own for p in descendants(each, depth - 1)]

    with ThreadPoolExecutor(1) as watcher:
        watching = watcher.submit(watch)
        try:
            yield held
        finally:
            ended.set()
        watching.result()


def yardstick() -> float:
    def read() -> None:
        for path in FIREHOSE:
            pd.read_csv(path, sep="\t")

    with warnings.catch_warnings(action="ignore"):  # About columns of mixed type.
        return median(timed(read) for _ in range(3))


def show_in_yardsticks(what: str, run: Callable[[int], float], target: float) -> float:
    """The median of five runs, each with its own yardstick, since a machine's speed drifts."""
    units, seconds = zip(*((yardstick(), run(number)) for number in range(5)), strict=True)
    ratios = [time / unit for time, unit in zip(seconds, units, strict=True)]
    note = (
        f"{min(ratios):.1f} to {max(ratios):.1f}; {median(seconds):.1f} s / {median(units):.2f} s"
    )
    show(f"{what}: time / yardstick", median(ratios), target, note)
    return median(seconds)


@cache
def firehose(scratch: Path) -> float:
    config = shared_config("firehose")
    seconds = show_in_yardsticks("Firehose", lambda n: workflow(scratch / f"hose{n}", config), 20)
    show_jobs("Firehose", scratch / "hose0", 3)
    return seconds


def small(scratch: Path) -> None:
    """A cohort of 140 patients into a new results folder, on a reference that was used before."""
    cohorts = [str(SHARED / "samples/cohort_cptac_paad.maf.gz")]
    config, used = shared_config("mc3") | {"cohorts": cohorts}, scratch / "small-cache"
    workflow(scratch / "small", config, cache=used)
    show_in_yardsticks("CPTAC", lambda n: workflow(scratch / f"small{n}", config, cache=used), 6)
    show_jobs("CPTAC", scratch / "small0", 3)


def build_atlas(what: str, cohorts: dict[str, pd.DataFrame], cache: Path) -> None:
    """`tcga`, from an empty cache. Memory is that of the largest process."""
    os.environ["no_proxy"] = "127.0.0.1"
    server, config = Services(), cache.with_suffix(".json")
    try:
        settings = {"download": serve_mc3(server, cohorts), "cache": str(cache)}
        config.write_text(json.dumps(shared_config("mc3") | settings))
        words = ["atlas", "tcga", "--configfile", config, "-o", cache.with_suffix(".atlas")]
        # A process of its own, so that no earlier benchmark's peak is taken for this one's.
        measure = "import os, sys; print(*os.wait4(os.spawnv(1, sys.argv[1], sys.argv[1:]), 0)[2])"
        started = time.perf_counter()
        used = subprocess.check_output([sys.executable, "-c", measure, *map(str, [*CLI, *words])])
        seconds = time.perf_counter() - started
    finally:
        server.stop()
    user, system, kibibytes = map(float, used.split()[:3])
    note = (
        f"{sum(map(len, cohorts.values())):,} rows, {seconds:.0f} s, {user + system:.0f} s of CPU, "
        f"{cache.with_suffix('.atlas').stat().st_size / 1e6:.0f} MB"
    )
    show(f"{what}: largest process, GiB", kibibytes / 2**20, 6, note)


def annotating(what: str, scratch: Path, cache: Path) -> None:
    """300 rows of other patients, as a MAF and as a clinic would type them."""
    rows = pd.read_table(SHARED / "samples/cohort_cptac_paad.maf.gz", dtype="str", nrows=300)
    for kind, table in (("a MAF", rows), ("typed", rows[["Hugo_Symbol", "HGVSp_Short"]])):
        table.to_csv(path := scratch / "patient.tsv", sep="\t", index=False)
        words = [*CLI, "annotate", path, "--atlas", "tcga", "--cache", cache]
        show_in_yardsticks(f"{what}, {kind}", lambda _, words=words: command(*words), 1.5)


def atlas(scratch: Path) -> None:
    build_atlas("The atlas tcga", read_cohorts(SHARED), used := scratch / "tcga")
    annotating("annotate", scratch, used)
    cohorts = [str(SHARED / "samples/cohort_cptac_paad.maf.gz")]
    config = shared_config("mc3") | {"cohorts": cohorts, "atlas": str(scratch / "tcga.atlas")}
    show_in_yardsticks(
        "CPTAC with the atlas", lambda n: workflow(scratch / f"helped{n}", config, cache=used), 7
    )
    show_jobs("CPTAC with the atlas", scratch / "helped0", 3)


def whole_atlas(scratch: Path) -> None:
    cohorts = grown(read_cohorts(SHARED), SHARED / "reference/human_uniprot.fasta.gz")
    build_atlas("An atlas of MC3's size", cohorts, scratch / "whole")
    annotating("annotate at MC3's size", scratch, scratch / "whole")


def tenfold(scratch: Path) -> None:
    once = firehose(scratch)
    for path in FIREHOSE:
        header, rows = gzip.decompress(path.read_bytes()).split(b"\n", 1)
        copies = (rows.replace(b"\tTCGA-", b"\tCOPY%d-" % number) for number in range(10))
        (scratch / path.name).write_bytes(gzip.compress(header + b"\n" + b"".join(copies), 1))
    cohorts = [str(scratch / path.name) for path in FIREHOSE]
    # The copies share all their mutations, and would rightly be taken for one patient.
    settings = {"cohorts": cohorts, "mutations": {"infer_patients": False}}
    with watching_jobs() as held:
        seconds = workflow(scratch / "tenfold", shared_config("firehose") | settings)
    show("Ten times the rows: time / Firehose's", seconds / once, 8, f"{seconds:.0f} s")
    show_jobs("Ten times the rows", scratch / "tenfold", 3)
    show("Ten times the rows: job with its helpers, GiB", max(held) / 2**30, 3)


def many_cohorts(scratch: Path, cohorts: int = 300, patients: int = 3) -> None:
    """The same rows of MC3 as many cohorts of a few patients each, and as one."""
    paths = sorted((SHARED / "cohorts/mc3").glob("*.gz"))
    rows = pd.concat(pd.read_table(path, dtype="str", comment="#") for path in paths)
    samples = (
        rows["Tumor_Sample_Barcode"].drop_duplicates().sample(cohorts * patients, random_state=0)
    )
    group = {sample: f"group{number % cohorts}" for number, sample in enumerate(samples)}
    rows = rows.assign(group=rows["Tumor_Sample_Barcode"].map(group)).dropna(subset="group")
    rows.to_csv(source := scratch / "groups.maf", sep="\t", index=False)
    sheet = (f"{name}\t{source}\tgroup={name}\n" for name in sorted(set(group.values())))
    (scratch / "groups.tsv").write_text("cohort\tsource\tselect\n" + "".join(sheet))

    seconds, caller, cpu = {}, {}, {}
    # The first run only fills the cache.
    runs = {"warm": [str(source)], "one": [str(source)], "many": str(scratch / "groups.tsv")}
    for name, listed in runs.items():
        config = shared_config("mc3") | {"cohorts": listed}
        seconds[name] = workflow(scratch / name, config, cache=scratch / "groups-cache")
        cpu[name], _, caller[name] = jobs_of(scratch / name).groupby(0).sum().loc["call_hotspots"]
    for what, times in (("the run", seconds), ("the caller", caller), ("its CPU", cpu)):
        note = f"{times['many']:.1f} s and {times['one']:.1f} s, for {len(rows):,} rows"
        show(f"{cohorts} cohorts / one: {what}", times["many"] / times["one"], 3, note)
    show_jobs(f"{cohorts} cohorts", scratch / "many", 3)


def first_run(scratch: Path, profiles: int = 30_000, pairs: int = 30_000) -> None:
    """From an empty cache to the report. The server's own CPU time is not counted."""
    os.environ["no_proxy"] = "127.0.0.1"
    server = Services()
    try:
        print(f"Serving {serve_human(server, SHARED / 'reference', profiles, pairs)}.")
        cohort = str(SHARED / "samples/cohort_cptac_paad.maf.gz")
        config = {"cohorts": [cohort], "reference": "human", "download": server.settings}
        for name, what in (("first", "First run"), ("second", "A second study, on that cache")):
            before = os.times()
            seconds = workflow(scratch / name, config, cache=scratch / "human-cache")
            cpu = sum(os.times()[2:4]) - sum(before[2:4])
            show(f"{what}, min", seconds / 60, 6, f"{cpu:.0f} s of CPU")
            show_jobs(what, scratch / name, 3)
    finally:
        server.stop()


def search(scratch: Path) -> None:
    if not shutil.which("hmmsearch"):
        sys.exit("This benchmark needs HMMER's hmmsearch.")
    config, profiles = shared_config("mc3"), SHARED / "reference/Pfam-A.subset.hmm.gz"
    del config["reference"]["alignments"]
    config["reference"]["profiles"] = str(profiles)
    ours = workflow(scratch / "search", config, scratch / "search/work/search/alignments.tsv")
    hmms, fasta, table = scratch / "all.hmm", scratch / "all.fa", scratch / "domains.txt"
    hmms.write_bytes(gzip.decompress(profiles.read_bytes()))
    fasta.write_bytes(gzip.decompress(Path(config["reference"]["proteome"]).read_bytes()))
    options = ["--cut_ga", "--cpu", CORES, "-o", scratch / "alignments.txt", "--domtblout", table]
    theirs = command("hmmsearch", *options, hmms, fasta)
    show("Search: time / hmmsearch's", ours / theirs, 1.1, f"{ours:.0f} s and {theirs:.0f} s")
    rows = (line.split() for line in table.read_text().splitlines() if line[0] != "#")
    expected = {(r[0].split("|")[1], r[3], int(r[15]), int(r[17]), float(r[13])) for r in rows}
    names = ("protein", "domain_name", "model_start", "protein_start", "score")
    found = {
        tuple(each["hit"][name] for name in names)
        for shard in (scratch / "search/work/search").glob("*-of-*.json")
        for each in json.loads(shard.read_text())
    }
    show("Search: hits that differ", len(found ^ expected), 0, f"of {len(expected):,}")

    domains: dict[str, set[str]] = {p.accession: set() for p in read_proteome(fasta)}
    for protein, domain, *_ in found:
        domains[protein].add(domain)
    rows = (f"{protein}\t{';'.join(own)}\n" for protein, own in domains.items())
    (scratch / "pairs.tsv").write_text("protein\tdomain\n" + "".join(rows))
    config["reference"]["pairs"] = str(scratch / "pairs.tsv")
    full, listed = (scratch / name / "work/search/alignments.tsv" for name in ("search", "listed"))
    seconds = workflow(scratch / "listed", config, listed)
    differing = set(full.read_text().splitlines()) ^ set(listed.read_text().splitlines())
    show("Search of those pairs: rows that differ", len(differing), 0, f"{seconds:.0f} s")


def report(scratch: Path) -> None:
    workflow(scratch / "report", shared_config("mc3"))
    path = scratch / "report/report.html"
    show("MC3's report, MB", path.stat().st_size / 1e6, 10)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(offline=True)

        def use() -> None:
            page.goto(path.as_uri())
            page.fill("#search", "V600E")
            page.wait_for_selector("#hotspot-title:has-text('BRAF V600')")

        show("MC3's report: open and search, s", timed(use), 3)


def demo(scratch: Path) -> None:
    show("The demo, s", workflow(scratch / "demo", {}), 30)


def fitting(scratch: Path) -> None:
    counts = scratch / "mc3/positions.parquet"
    workflow(scratch / "mc3", shared_config("mc3"), counts)
    table = pd.read_parquet(counts, columns=["domain", "count"]).astype({"domain": "category"})
    show_in_yardsticks("Fitting MC3's domains", lambda _: timed(lambda: call_domains(table)), 2)


def simulation(scratch: Path) -> None:
    show("The simulation study, min", workflow(scratch / "study", {}, "simulation") / 60, 15)


if __name__ == "__main__":
    every = (
        firehose,
        small,
        atlas,
        whole_atlas,
        tenfold,
        many_cohorts,
        first_run,
        search,
        report,
        demo,
        fitting,
        simulation,
    )
    known = {benchmark.__name__: benchmark for benchmark in every}
    if set(sys.argv[1:]) - set(known):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as name:
        for chosen in sys.argv[1:] or known:
            known[chosen](Path(name))
