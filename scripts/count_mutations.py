from domain_hotspots._counting.count import count_mutations
from domain_hotspots._job import job

with job(snakemake.log[0]):
    count_mutations(**snakemake.input, **snakemake.params.settings, **snakemake.output)
