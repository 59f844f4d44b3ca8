from domain_hotspots._inputs.sheet import Source
from domain_hotspots._job import job
from domain_hotspots._mutations.cohorts import read_sources
from domain_hotspots._mutations.layout import Settings
from domain_hotspots._mutations.store import Store

with job(snakemake.log[0]):
    read_sources(
        [Source(**source) for source in snakemake.params.sources],
        Settings(**snakemake.params.settings),
        snakemake.output.table,
        snakemake.resources.read_jobs == 1,
        Store(snakemake.params.store, snakemake.params.code),
    )
