"""What mutations are placed on: proteins, gene names, transcripts, the genome and domains."""
