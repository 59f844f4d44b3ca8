from domain_hotspots._job import job
from domain_hotspots._results.job import write_hotspots

with job(snakemake.log[0]):
    write_hotspots(
        dict(snakemake.output.items()),
        cores=snakemake.threads,
        **snakemake.input,
        **snakemake.params.settings,
    )
