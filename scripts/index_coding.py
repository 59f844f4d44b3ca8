from domain_hotspots._job import job
from domain_hotspots._reference.transcripts import index_coding

with job(snakemake.log[0]):
    index_coding(**snakemake.input, **snakemake.output)
