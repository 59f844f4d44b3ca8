from domain_hotspots._job import job
from domain_hotspots._mapping.job import write_mutations

with job(snakemake.log[0]):
    write_mutations(**snakemake.input, **snakemake.output)
