"""Figures. They are drawn from tables, and from nothing else."""
