description: "`demo`, `human` (downloaded), or a mapping of files."
type: [string, object]
if: { type: string }
then:
  enum: [demo, human]
additionalProperties: false
required: [proteome, genes]
properties:
  proteome:
    description: Protein sequences in FASTA, one per gene.
    type: string
  genes:
    description: Gene names, laid out as HGNC's complete set.
    type: string
  alignments:
    description: A table of domain alignments, which replaces the profile search.
    type: string
  profiles:
    description: HMMER3 profiles with gathering thresholds.
    type: string
  clans:
    description: The clan of each profile, laid out as Pfam-A.clans.tsv.
    type: string
  nested:
    description: The families that may lie inside another, laid out as Pfam-A.hmm.dat.
    type: string
  pairs:
    description: A table of each protein's domains. Only those are aligned to it.
    type: string
  transcripts:
    description: GENCODE translations in FASTA, one file or a list.
    type: [string, array]
    items: { type: string }
  coding:
    description: Coding sequences in FASTA, or GENCODE's pc_transcripts. One file or a list.
    type: [string, array]
    items: { type: string }
  genome:
    description: The genome in FASTA, for mutations that have only coordinates.
    type: string
  annotation:
    description: The genome's coding sequences, in GTF.
    type: string
  cdd:
    description: An RPS-BLAST database, or a table of its hits.
    type: string
  cdd_names:
    description: CDD's cddid.tbl, if it does not lie near `cdd`.
    type: string
  cdd_superfamilies:
    description: CDD's family_superfamily_links, if it does not lie near `cdd`.
    type: string
dependentRequired:
  genome: [annotation]
  annotation: [genome]
