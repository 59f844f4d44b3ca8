from domain_hotspots._job import job
from domain_hotspots._two_stage.paper import write_application

with job(snakemake.log[0]):
    write_application(
        snakemake.input.counts,
        snakemake.params.settings,
        synthetic=snakemake.params.synthetic,
        **snakemake.output,
    )
