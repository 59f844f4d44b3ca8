from domain_hotspots._counting.count import count_mutations
from domain_hotspots._job import job

with job(snakemake.log[0]):
    inputs = {name: path for name, path in snakemake.input.items() if name != "panel_files"}
    count_mutations(**inputs, **snakemake.params.settings, **snakemake.output)
