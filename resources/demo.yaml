# The demo's input is generated from this file. All of it is synthetic: no gene, domain or
# patient here is real.
seed: 2016

# `identity` is the share of a family's consensus that each member keeps. A family that is `like`
# another has a related consensus, so that their profiles compete within the clan.
families:
  SYN00001: { name: Synthetic_GTPase, prefix: SYNG, length: 150, genes: 24, clan: SYNCL1 }
  SYN00002:
    { name: Synthetic_GTPase_like, prefix: SYNL, length: 150, genes: 6, clan: SYNCL1, like: SYN00001 }
  SYN00003: { name: Synthetic_kinase, prefix: SYNK, length: 240, genes: 40 }
  SYN00004: { name: Synthetic_finger, prefix: SYNZ, length: 40, genes: 12, copies: 4 }
  SYN00005: { name: Synthetic_quiet, prefix: SYNQ, length: 90, genes: 2 }
identity: 0.65
genes_without_domain: 120

# `mutations` is the mean number of passengers in a tumour.
cohorts:
  synthetic_lung: { patients: 150, mutations: 60 }
  synthetic_skin: { patients: 100, mutations: 80 }
  synthetic_blood: { patients: 80, mutations: 15 }

# `patients` gives the number planted in each gene.
hotspots:
  # A famous residue, and its rare relatives.
  - { family: SYN00001, column: 12, patients: { SYNG1: 40, SYNG2: 9, SYNG3: 2 } }
  # Spread thinly: no gene stands out alone.
  - family: SYN00001
    column: 61
    patients:
      { SYNG4: 2, SYNG5: 2, SYNG6: 2, SYNG7: 2, SYNG8: 2, SYNG9: 2, SYNG10: 2, SYNG11: 2, SYNG12: 2, SYNG13: 2 }
  # One gene of a large family, in one cohort.
  - { family: SYN00003, column: 157, cohort: synthetic_skin, patients: { SYNK1: 25 } }
  # The first copy of a repeat.
  - { family: SYN00004, column: 20, patients: { SYNZ1: 12, SYNZ2: 10 } }

outside_domains:
  - { gene: SYNX1, residue: 47, patients: 18 }
