from domain_hotspots._job import job
from domain_hotspots._mapping.residues import place_mutations

with job(snakemake.log[0]):
    place_mutations(**snakemake.input, **snakemake.output)
