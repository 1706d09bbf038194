"""The search for designs that also carry a rate."""
