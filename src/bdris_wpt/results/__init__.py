"""What acts on a finished run: loading, status, tracing, pruning and publishing."""
