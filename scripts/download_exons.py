from domain_hotspots._inputs.download import download_exons
from domain_hotspots._inputs.remote import Download
from domain_hotspots._job import job
from domain_hotspots._mapping.routes import has_bare_rows

with job(snakemake.log[0]):
    wanted = snakemake.params.wanted if has_bare_rows(snakemake.input.tables) else []
    download_exons(
        [Download(**item) for item in wanted],
        snakemake.config["download"],
        snakemake.config["cache"],
        **snakemake.output,
    )
