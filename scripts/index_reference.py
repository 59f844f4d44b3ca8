from domain_hotspots._job import job
from domain_hotspots._reference.cache import index_once


def build() -> None:
    from domain_hotspots._reference import index

    getattr(index, snakemake.params.function)(**snakemake.input, **snakemake.output)


# The cache's place cannot change the result, so it is no param.
with job(snakemake.log[0]):
    index_once(
        build,
        dict(snakemake.input.items()),
        dict(snakemake.output.items()),
        code=snakemake.params.code,
        cache=None if snakemake.config["reference"] == "demo" else snakemake.config["cache"],
    )
