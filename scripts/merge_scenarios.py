from domain_hotspots._job import job
from domain_hotspots._two_stage.simulation import merge_scenarios

with job(snakemake.log[0]):
    merge_scenarios(snakemake.input.parts, snakemake.output.table)
