from domain_hotspots._job import job
from domain_hotspots._output.tables import write_parquet
from domain_hotspots._paper.scenarios import Study
from domain_hotspots._paper.simulation import simulate

with job(snakemake.log[0]):
    write_parquet(simulate(Study.from_settings(snakemake.params.settings)), snakemake.output.table)
