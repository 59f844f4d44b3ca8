from domain_hotspots._download.job import download_exons
from domain_hotspots._job import job
from domain_hotspots._placing.fates import has_bare_rows
from domain_hotspots._sources.remote import Download

with job(snakemake.log[0]):
    wanted = snakemake.params.wanted if has_bare_rows(snakemake.input.tables) else []
    download_exons(
        [Download(**item) for item in wanted],
        snakemake.config["download"],
        snakemake.config["cache"],
        **snakemake.output,
    )
