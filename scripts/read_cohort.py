from domain_hotspots._job import job
from domain_hotspots._reading.cohorts import Store, read_sources
from domain_hotspots._reading.settings import Settings
from domain_hotspots._reading.startup import hide_pandas
from domain_hotspots._sources.source import Source

hide_pandas()
with job(snakemake.log[0]):
    read_sources(
        [Source(**source) for source in snakemake.params.sources],
        Settings(**snakemake.params.settings),
        snakemake.output.table,
        snakemake.resources.read_jobs == 1,
        Store(snakemake.params.store, snakemake.params.code),
    )
