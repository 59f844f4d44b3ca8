from domain_hotspots._catalogue.provenance import write_provenance
from domain_hotspots._job import job

with job(snakemake.log[0]):
    write_provenance(
        snakemake.output.provenance,
        settings=snakemake.params.settings,
        snakemake_version=snakemake.params.snakemake_version,
        sources=snakemake.params.sources,
        **snakemake.params.study_files,
        **{role: paths for role, paths in snakemake.input.items() if role != "declared"},
    )
