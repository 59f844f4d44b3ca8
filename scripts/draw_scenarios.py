from pathlib import Path

from domain_hotspots._job import job
from domain_hotspots._two_stage.paper import draw_scenarios
from domain_hotspots._two_stage.scenarios import Study

with job(snakemake.log[0]):
    folder = Path(snakemake.output.figures[0]).parent
    draw_scenarios(Study.from_settings(snakemake.params.settings), folder)
