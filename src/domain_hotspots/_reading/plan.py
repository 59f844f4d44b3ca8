"""Which read job takes which sources. The Snakefile imports this: standard library only."""

from collections.abc import Callable, Sequence
from hashlib import sha256

from domain_hotspots._sources.folders import companion_files
from domain_hotspots._sources.source import Source


def plan_jobs(sources: Sequence[Source], slug: Callable[[str], str]) -> dict[str, list[Source]]:
    """One job for each cohort, and one for each source that the sheet splits into cohorts."""
    split = {source.paths for source in sources if source.select}
    jobs: dict[str, list[Source]] = {}
    for source in sources:
        if source.paths in split:
            name = "split." + sha256("\n".join(source.paths).encode()).hexdigest()[:12]
        else:
            name = slug(source.cohort)
        jobs.setdefault(name, []).append(source)
    return jobs


def job_inputs(sources: Sequence[Source]) -> list[str]:
    """Every file and folder whose change must rerun the job."""
    paths = list(dict.fromkeys(path for source in sources for path in source.paths))
    tables = [source.samples for source in sources if source.samples]
    tables += [str(companion) for path in paths for companion in companion_files(path)]
    return list(dict.fromkeys([*paths, *tables]))
