"""What the rules' jobs compute. Each `run` takes its job's inputs, outputs and params by name."""
