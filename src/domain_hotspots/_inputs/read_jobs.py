"""Which read job takes which sources. The Snakefile imports this: standard library only."""

from collections.abc import Collection, Iterable, Sequence
from hashlib import sha256
from pathlib import Path

from domain_hotspots._inputs.folders import companion_files, panel_files
from domain_hotspots._inputs.rules import slug
from domain_hotspots._inputs.sheet import Source

# Reading this much takes several times as long as starting a job.
_BATCH_BYTES = 2**23
_MOST_DECLARED = 100


def plan_jobs(sources: Sequence[Source], downloads: Collection[str]) -> dict[str, list[Source]]:
    """Small cohorts in batches, in the sheet's order, and a job for each large or downloaded one.

    A batch is named after its first cohort, so a sheet that grows changes only its last job.
    """
    jobs: dict[str, list[Source]] = {}
    batch, filled = "", _BATCH_BYTES
    for name, own in cohort_parts(sources).items():
        paths = {path for source in own for path in source.paths}
        size = _BATCH_BYTES if any(path in downloads for path in paths) else _size(paths)
        if max(filled, size) >= _BATCH_BYTES:
            batch, filled = name, 0
        jobs.setdefault(batch, []).extend(own)
        filled += size
    return jobs


def cohort_parts(sources: Sequence[Source]) -> dict[str, list[Source]]:
    """What is read as a whole: each cohort, and each source that the sheet splits into cohorts."""
    split = {source.paths for source in sources if source.select}
    parts: dict[str, list[Source]] = {}
    for source in sources:
        if source.paths in split:
            name = "split." + sha256("\n".join(source.paths).encode()).hexdigest()[:12]
        else:
            name = slug(source.cohort)
        parts.setdefault(name, []).append(source)
    return parts


def is_small(sources: Sequence[Source]) -> bool:
    """Whether the sources are files that may share a job with others."""
    paths = {path for source in sources for path in source.paths}
    return all(Path(path).is_file() for path in paths) and _size(paths) < _BATCH_BYTES


def job_inputs(sources: Sequence[Source]) -> list[str]:
    """Every file and folder whose change must rerun the job."""
    paths = list(dict.fromkeys(path for source in sources for path in source.paths))
    tables = [source.samples for source in sources if source.samples]
    tables += [
        str(companion) for path in _one_per_folder(paths) for companion in companion_files(path)
    ]
    return list(dict.fromkeys([*paths, *tables]))


def study_panel_files(sources: Sequence[Source], downloads: Collection[str]) -> list[str]:
    """The panel files beside the sources, and the folders of downloads that may come with some."""
    paths = list(dict.fromkeys(path for source in sources for path in source.paths))
    local = _one_per_folder(path for path in paths if path not in downloads)
    return [
        *(str(file) for path in local for file in panel_files(Path(path).parent)),
        *(path for path in paths if path in downloads and Path(path).parent.name == "folders"),
    ]


def declared(paths: Sequence[str]) -> list[str]:
    """The paths to give as a rule's `input`. The ledger watches the others, if `params` name them.

    Snakemake takes braces in an input for wildcards, and prints every input of a job. What a
    download makes is a link or a folder, and is always declared.
    """
    plain = [path for path in paths if "{" not in path and "}" not in path]
    if len(paths) <= _MOST_DECLARED:
        return plain
    return [path for path in plain if Path(path).is_symlink() or not Path(path).is_file()]


def _size(paths: Iterable[str]) -> int:
    """The demo's files are not there until the run has made them."""
    return sum(path.stat().st_size for path in map(Path, paths) if path.exists())


def _one_per_folder(paths: Iterable[str]) -> list[str]:
    return list({Path(path).parent: path for path in paths}.values())
