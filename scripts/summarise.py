from domain_hotspots._catalogue.summary import write_summary
from domain_hotspots._job import job

with job(snakemake.log[0]):
    write_summary(
        snakemake.input.two_stage,
        snakemake.input.fates,
        snakemake.output.summary,
        results=snakemake.params.results,
        synthetic=snakemake.params.synthetic,
    )
