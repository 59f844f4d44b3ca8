from domain_hotspots._job import job, shard_of
from domain_hotspots._reference.search import search_shard

with job(snakemake.log[0]):
    search_shard(
        snakemake.input.plan,
        snakemake.input.folder,
        snakemake.input.proteome,
        shard_of(snakemake.wildcards.scatteritem),
        snakemake.output.hits,
        threads=snakemake.threads,
        cache=None if snakemake.config["reference"] == "demo" else snakemake.config["cache"],
    )
