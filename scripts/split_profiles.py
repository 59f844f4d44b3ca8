from domain_hotspots._job import job
from domain_hotspots._reference.search import plan_search

with job(snakemake.log[0]):
    plan_search(
        **snakemake.input,
        **snakemake.output,
        parts=snakemake.params.parts,
        cache=None if snakemake.config["reference"] == "demo" else snakemake.config["cache"],
    )
