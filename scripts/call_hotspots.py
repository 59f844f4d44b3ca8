from domain_hotspots._hotspots.job import write_hotspots
from domain_hotspots._job import job

with job(snakemake.log[0]):
    write_hotspots(**snakemake.input, **snakemake.params.settings, **snakemake.output)
