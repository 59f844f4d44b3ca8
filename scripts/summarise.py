from domain_hotspots._catalogue.summary import write_summary
from domain_hotspots._job import job

with job(snakemake.log[0]):
    write_summary(snakemake.params.results, snakemake.params.logs, snakemake.output.summary)
