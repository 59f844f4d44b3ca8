from domain_hotspots._job import job
from domain_hotspots._validation.studies import study_null

with job(snakemake.log[0]):
    study_null(**snakemake.input, **snakemake.params.settings, **snakemake.output)
