from domain_hotspots._io.parquet import write_parquet
from domain_hotspots._job import job
from domain_hotspots._two_stage.scenarios import Study
from domain_hotspots._two_stage.simulation import simulate

with job(snakemake.log[0]):
    write_parquet(simulate(Study.from_settings(snakemake.params.settings)), snakemake.output.table)
