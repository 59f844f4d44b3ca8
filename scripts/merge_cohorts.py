from domain_hotspots._catalogue.merge import merge_cohorts
from domain_hotspots._job import job

with job(snakemake.log[0]):
    merge_cohorts(snakemake.input.shards, snakemake.output.hotspots)
