from domain_hotspots._download.job import download
from domain_hotspots._job import job
from domain_hotspots._sources.remote import Download

# Time-outs and the cache's place cannot change the result, so they are not params.
with job(snakemake.log[0]):
    download(
        Download(**snakemake.params.item),
        snakemake.config["download"],
        snakemake.config["cache"],
        **snakemake.output,
    )
