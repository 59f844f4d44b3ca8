from domain_hotspots._job import job
from domain_hotspots._reference.alignments import merge_hits

with job(snakemake.log[0]):
    merge_hits(**snakemake.input, output=snakemake.output.alignments)
