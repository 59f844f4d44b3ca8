from domain_hotspots._job import job, shard_of
from domain_hotspots._reference.cdd import search_cdd

with job(snakemake.log[0]):
    shard = shard_of(snakemake.wildcards.scatteritem)
    search_cdd(snakemake.input.database, snakemake.input.proteome, shard, snakemake.output.hits)
