from domain_hotspots._counting.mutations import write_mutations
from domain_hotspots._job import job

with job(snakemake.log[0]):
    write_mutations(**snakemake.input, **snakemake.output)
