# Every run starts from this file, and yours (--configfile) is laid over it.
# README.md, in this folder, describes every key.

# Without these two keys the workflow runs the synthetic demo.
# cohorts: config/cohorts.tsv
# reference: human

# results: results/my-study

mutations:
  classes: [missense]
  keep_filters: [wga, native_wga_mix, nonpreferredpair, gapfiller]

# The catalogues: protein_hotspots.tsv and hotspots.tsv.
fdr: 0.05

# The published procedure, two_stage.tsv.
two_stage:
  model: zigp
  cutoff: c1
  estimator: published
  start: truncated
  alpha: 0.05
