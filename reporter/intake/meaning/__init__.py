"""Interpret a block: ``series`` reads figures over time, and ``lists`` the other tables."""
