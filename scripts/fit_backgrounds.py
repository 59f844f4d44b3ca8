from domain_hotspots._calibration.job import fit_backgrounds
from domain_hotspots._job import job

with job(snakemake.log[0]):
    fit_backgrounds(**snakemake.input, **snakemake.output)
