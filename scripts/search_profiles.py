from domain_hotspots._job import job
from domain_hotspots._reference.search import search_shard

with job(snakemake.log[0]):
    search_shard(
        snakemake.input.profiles,
        snakemake.input.proteome,
        snakemake.output.hits,
        threads=snakemake.threads,
        cache=None if snakemake.config["reference"] == "demo" else snakemake.config["cache"],
    )
