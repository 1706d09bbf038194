"""Closed-form steps, for ideal blocks and an objective that is convex in the received tones."""
