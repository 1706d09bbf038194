"""Errors, arrays and units: what every layer uses."""
