"""The configuration: its keys, reading it, and checking it."""
