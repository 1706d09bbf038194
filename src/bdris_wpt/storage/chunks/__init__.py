"""The workflow's stored channels, designs and certificates: one .npz for each run of realizations.

Each kind has its own module, so that an edit to one reruns no job of another.
"""
