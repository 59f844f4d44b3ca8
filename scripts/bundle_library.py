from domain_hotspots._job import job
from domain_hotspots._report.vega import bundle_library

with job(snakemake.log[0]):
    bundle_library(snakemake.output.library)
