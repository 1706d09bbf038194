"""The archive of a run: writing it, and checking it without trusting it."""
