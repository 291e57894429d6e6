"""What a single cell or column says: a number, a date, a word."""
