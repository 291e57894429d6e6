"""A unit's own indicators, as an edition uses them."""
