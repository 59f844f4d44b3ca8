from domain_hotspots._job import job
from domain_hotspots._validation.callers import compare_callers

with job(snakemake.log[0]):
    compare_callers(snakemake.params.results, snakemake.input.known, **snakemake.output)
