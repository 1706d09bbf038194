"""Decide what an archive holds, and write it."""
