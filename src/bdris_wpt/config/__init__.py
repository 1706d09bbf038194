"""The configuration: reading it, checking it, and expanding its studies into points."""
