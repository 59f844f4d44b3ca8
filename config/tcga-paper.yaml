# The paper's 20 cancer types, as the GDC has them today. The paper misprints LIHC as LHIC.
reference: human
results: results/tcga-paper
cohorts:
  - gdc:TCGA-ACC
  - gdc:TCGA-BLCA
  - gdc:TCGA-BRCA
  - gdc:TCGA-COAD
  - gdc:TCGA-GBM
  - gdc:TCGA-HNSC
  - gdc:TCGA-KICH
  - gdc:TCGA-KIRC
  - gdc:TCGA-LGG
  - gdc:TCGA-LIHC
  - gdc:TCGA-LUAD
  - gdc:TCGA-LUSC
  - gdc:TCGA-OV
  - gdc:TCGA-PAAD
  - gdc:TCGA-PRAD
  - gdc:TCGA-READ
  - gdc:TCGA-SKCM
  - gdc:TCGA-STAD
  - gdc:TCGA-THCA
  - gdc:TCGA-UCEC
