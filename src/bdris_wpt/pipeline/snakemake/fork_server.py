"""Imported first by the server that jobs are forked from, and by nothing else."""

import atexit
import gc

gc.disable()  # imports leave little garbage, and looking for it takes a fifth of their time
atexit.register(gc.freeze)  # and likewise at its end, for which a reader of Snakemake's output waits
