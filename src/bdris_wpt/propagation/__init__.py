"""Seeded channel models."""
