from domain_hotspots._inputs.download import download
from domain_hotspots._inputs.remote import Download
from domain_hotspots._job import job

# Time-outs and the cache's place cannot change the result, so they are not params.
with job(snakemake.log[0]):
    download(
        Download(**snakemake.params.item),
        snakemake.config["download"],
        snakemake.config["cache"],
        **snakemake.output,
    )
