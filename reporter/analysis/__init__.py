"""The models' adapters, and what they say together."""
