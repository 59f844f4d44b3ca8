from domain_hotspots._job import job
from domain_hotspots._reference.index import index_columns

with job(snakemake.log[0]):
    index_columns(**snakemake.input, **snakemake.output)
