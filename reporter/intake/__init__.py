"""Files as analysts have them, into tidy and checked tables."""
