"""A log of single payments, reduced to the small daily and monthly tables that models read."""
