from domain_hotspots._job import job
from domain_hotspots._reference.cache import index_once

# The cache's place cannot change the result, so it is no param.
cache = None if snakemake.config["reference"] == "demo" else snakemake.config["cache"]


def build() -> None:
    from domain_hotspots._reference import index

    getattr(index, snakemake.params.function)(**snakemake.input, **snakemake.output)


with job(snakemake.log[0]):
    inputs, outputs = dict(snakemake.input.items()), dict(snakemake.output.items())
    index_once(build, inputs, outputs, code=snakemake.params.code, cache=cache)
