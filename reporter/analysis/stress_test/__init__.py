"""The liquidity stress test, as an edition uses it."""
