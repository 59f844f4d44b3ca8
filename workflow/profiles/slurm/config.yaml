# Give your account and partition on the command line:
#   --default-resources slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 100
local-cores: 2
latency-wait: 60
# Each retry doubles a job's memory and run time.
retries: 2
rerun-incomplete: true
