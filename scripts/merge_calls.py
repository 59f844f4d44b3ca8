from domain_hotspots._catalogue.merge import merge_calls
from domain_hotspots._job import job

with job(snakemake.log[0]):
    merge_calls(
        snakemake.input.domains,
        snakemake.input.positions,
        snakemake.input.models,
        snakemake.input.hotspots,
        snakemake.input.tested,
        **snakemake.output,
    )
