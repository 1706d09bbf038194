"""Work out the jobs that a config implies, and what running them will take."""
