"""What the Snakefile calls: Snakemake's options and config, the rules' functions, and the jobs' processes."""
