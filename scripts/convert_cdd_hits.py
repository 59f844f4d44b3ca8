from domain_hotspots._job import job
from domain_hotspots._reference.cdd import convert_hits

with job(snakemake.log[0]):
    convert_hits(**snakemake.input, output=snakemake.output.alignments)
