from domain_hotspots._calling.shard import call_shard
from domain_hotspots._job import job

with job(snakemake.log[0]):
    call_shard(
        snakemake.input.counts,
        snakemake.wildcards.scatteritem,
        snakemake.params.two_stage,
        **snakemake.output,
    )
