"""Parse single cells and columns: numbers, dates and text."""
