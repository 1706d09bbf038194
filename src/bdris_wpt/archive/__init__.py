"""An archive of a run: packing it, reading it in any format, and verifying it."""
