from domain_hotspots._job import job
from domain_hotspots._report.vega import draw_figures

with job(snakemake.log[0]):
    draw_figures(snakemake.input.figures, snakemake.output.folder)
