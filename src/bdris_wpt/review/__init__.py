"""Reading a run without trusting it."""
