"""Rectifier models: what DC current a received multisine yields."""
