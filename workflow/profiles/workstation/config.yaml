# One machine. Jobs are held back while they would need more memory than this together.
cores: all
resources:
  - mem_mb=16000
rerun-incomplete: true
