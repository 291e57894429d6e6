"""Early-warning indicators, for the system and for each bank."""
