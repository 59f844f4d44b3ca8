from domain_hotspots._job import job
from domain_hotspots._report.page import write_report

with job(snakemake.log[0]):
    write_report(
        snakemake.params.results,
        [*snakemake.params.logs, snakemake.log[0]],
        **snakemake.params.settings,
        known=snakemake.input.known or None,
        cores=snakemake.threads,
        **snakemake.output,
    )
