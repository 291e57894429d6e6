"""Fragility, as an edition uses it."""
