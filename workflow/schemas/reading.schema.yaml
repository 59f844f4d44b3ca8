type: object
additionalProperties: false
default: {}
properties:
  columns:
    description: For a table of no known dialect, the name of the column that holds each field.
    type: object
    additionalProperties: false
    default: {}
    properties:
      sample: &column {type: string, minLength: 1}
      patient: *column
      gene: *column
      gene_id: *column
      class: *column
      change: *column
      ref_aa: *column
      position: *column
      alt_aa: *column
      transcript: *column
      chromosome: *column
      start: *column
      ref_allele: *column
      alt_allele: *column
      build: *column
      filter: *column
      center: *column
      status: *column
      tumour_depth: *column
      tumour_ref_reads: *column
      tumour_alt_reads: *column
      tumour_vaf: *column
      normal_sample: *column
      normal_depth: *column
      normal_ref_reads: *column
      normal_alt_reads: *column
      population_af: *column
  classes:
    description: A table's own words for the classes of mutation, each with the class it means.
    type: object
    default: {}
    additionalProperties:
      enum: [missense, silent, nonsense, inframe, frameshift, other]
