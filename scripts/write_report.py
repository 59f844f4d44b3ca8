from domain_hotspots._job import job
from domain_hotspots._report.page import write_report

with job(snakemake.log[0]):
    write_report(
        snakemake.params.results,
        snakemake.input.library,
        **snakemake.params.settings,
        **snakemake.output,
    )
