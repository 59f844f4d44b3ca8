from domain_hotspots._job import job
from domain_hotspots._mapping.job import Settings, map_mutations

with job(snakemake.log[0]):
    inputs = dict(snakemake.input.items())
    del inputs["panel_files"], inputs["domains"]  # These are found through the others.
    map_mutations(
        Settings(**snakemake.params.settings), cores=snakemake.threads, **inputs, **snakemake.output
    )
