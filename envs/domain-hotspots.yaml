# pyproject.toml's dependencies. Jobs take the package itself, and Snakemake, from the environment
# that Snakemake runs in.
channels:
  - conda-forge
dependencies:
  - python >=3.11,<3.14
  - biopython >=1.85,<2
  - click >=8.2,<9
  - jinja2 >=3.1,<4
  - jsonschema >=4.23,<5
  - numpy >=2.2,<3
  - openpyxl >=3.1,<4
  - pandas >=3.0,<4
  - pyarrow >=21,<27
  - pyyaml >=6,<7
  - requests >=2.32,<3
  - scipy >=1.15,<2
  - tenacity >=9,<10
  - threadpoolctl >=3.5,<4
  - tqdm >=4.66,<5
  - urllib3 >=2.2,<3
  - vl-convert-python >=1.8,<2
  - pip
  - pip:
      - dukpy>=0.6,<0.7
      - pyhmmer>=0.12,<0.13
      - pysam>=0.23,<0.25
