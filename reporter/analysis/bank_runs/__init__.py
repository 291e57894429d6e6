"""Bank-run detection, as an edition uses it."""
