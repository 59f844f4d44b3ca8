from pathlib import Path

from domain_hotspots._demo.generate import generate_demo
from domain_hotspots._demo.layout import DemoLayout
from domain_hotspots._job import job

with job(snakemake.log[0]):
    generate_demo(DemoLayout(snakemake.params.definition, Path(snakemake.params.folder)))
