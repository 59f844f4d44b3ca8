from domain_hotspots._catalogue.cohorts import call_cohorts
from domain_hotspots._job import job

with job(snakemake.log[0]):
    call_cohorts(
        **snakemake.input,
        **snakemake.params.settings,
        shard=snakemake.wildcards.scatteritem,
        **snakemake.output,
    )
