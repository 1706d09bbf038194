"""Imported first by the server that jobs are forked from, and by nothing else."""

import atexit
import gc

gc.disable()  # imports leave little garbage, and looking for it takes a fifth of their time
atexit.register(gc.freeze)  # and likewise at its end, for which a reader of Snakemake's output waits

# Once it has freed a block this large, glibc keeps smaller ones for reuse, and no longer maps new pages for each array.
bytes(30 * 2**20)
