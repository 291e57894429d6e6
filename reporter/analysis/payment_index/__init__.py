"""The payment index, as an edition uses it."""
