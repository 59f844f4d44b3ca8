from domain_hotspots._job import job
from domain_hotspots._mapping.job import Settings, map_mutations

with job(snakemake.log[0]):
    inputs = {name: paths for name, paths in snakemake.input.items() if name != "panel_files"}
    map_mutations(Settings(**snakemake.params.settings), **inputs, **snakemake.output)
