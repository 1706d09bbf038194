cores: all
# Run each rule's `run:` in this process. Otherwise Snakemake starts itself again for every job.
force-use-threads: true
# Print a plan and progress in place of every job.
logger: bdris-wpt
quiet: [host, reason]
show-failed-logs: true
# Each job's record says whether it is current. Snakemake's other triggers would only add needless runs.
rerun-triggers: [mtime]
rerun-incomplete: true
# Jobs are alike, so solving a program to schedule them gains nothing.
scheduler: greedy
# After each job, Snakemake weighs the waiting ones again. This keeps that cheap when there are thousands.
scheduler-subsample: 16
