from domain_hotspots._job import job
from domain_hotspots._validation.studies import study_power

with job(snakemake.log[0]):
    study_power(**snakemake.input, **snakemake.params.settings, **snakemake.output)
