from domain_hotspots._job import job
from domain_hotspots._reference.columns import index_columns

with job(snakemake.log[0]):
    index_columns(**snakemake.input, **snakemake.output)
