$schema: https://json-schema.org/draft/2020-12/schema
description: One row of the cohort sheet. Several rows may share a cohort.
type: object
required: [cohort, source]
properties:
  cohort:
    description: The cohort's name.
    type: string
  source:
    description: A file, folder, glob or URL, gdc:PROJECT, cbioportal:STUDY, or mc3.
    type: string
  samples:
    description: A table that gives each sample's patient or panel, and columns to select on.
    type: string
  select:
    description: COLUMN=VALUE, to take only those rows of the source.
    type: string
    pattern: "^[^=]+=.+$"
  panel:
    description: The gene panel that sequenced the source's samples, or exome.
    type: string
