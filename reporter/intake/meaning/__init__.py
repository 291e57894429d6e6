"""What the fields of a block are: dates, banks, series, figures."""
