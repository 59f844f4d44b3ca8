from domain_hotspots._job import job
from domain_hotspots._reference.index import index_proteins

with job(snakemake.log[0]):
    index_proteins(**snakemake.input, **snakemake.output)
