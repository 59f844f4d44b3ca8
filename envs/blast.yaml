# BLAST+, for the search of a CDD database. It has no Python, so the job runs on Snakemake's own.
channels:
  - conda-forge
  - bioconda
dependencies:
  - blast >=2.12,<3
