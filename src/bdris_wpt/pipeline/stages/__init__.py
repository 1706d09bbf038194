"""The rules' scripts. Each `run` takes its rule's inputs, outputs and params by name."""
