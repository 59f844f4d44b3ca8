from domain_hotspots._job import job
from domain_hotspots._mapping.job import count_mutations

with job(snakemake.log[0]):
    inputs = {name: path for name, path in snakemake.input.items() if name != "panel_files"}
    count_mutations(**inputs, **snakemake.params.settings, **snakemake.output)
