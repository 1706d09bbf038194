cores: all
# Each job's record says whether it is current. Snakemake's other triggers would only add needless runs.
rerun-triggers: [mtime]
rerun-incomplete: true
show-failed-logs: true
# Jobs are alike, so solving a program to schedule them gains nothing.
scheduler: greedy
quiet: [host, reason]
