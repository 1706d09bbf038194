"""Imported first by the server that jobs are forked from, and by nothing else."""

import gc

gc.disable()  # imports leave little garbage, and looking for it takes a fifth of their time
