# Any scheduler whose submit command takes a script. This one is for PBS: replace it with
# --cluster-generic-submit-cmd, or copy this folder. Memory is in MB, and run time in minutes.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  qsub -V -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime={resources.runtime}:00
jobs: 100
local-cores: 2
latency-wait: 60
retries: 2
rerun-incomplete: true
