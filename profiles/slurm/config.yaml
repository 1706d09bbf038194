# snakemake figures --workflow-profile profiles/slurm
# Needs the `slurm` extra. Each rule declares its memory and runtime.
executor: slurm
jobs: 100
# Otherwise a shell would expand the $name of a grid in --config.
slurm-pass-command-as-script: true
local-cores: 2
latency-wait: 60
force-use-threads: true
logger: bdris-wpt
rerun-triggers: [mtime]
rerun-incomplete: true
show-failed-logs: true
scheduler: greedy
quiet: [host, reason]
# If `sacct` says that accounting is disabled, the run waits for ever without this line:
# slurm-status-command: squeue
# For your cluster, or for larger problems than the paper's:
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
# set-resources:
#   optimize: {mem_mb: 8000, runtime: 240}
