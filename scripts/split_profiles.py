from domain_hotspots._job import job
from domain_hotspots._reference.search import split_profiles

with job(snakemake.log[0]):
    split_profiles(snakemake.input.profiles, snakemake.output.shards)
