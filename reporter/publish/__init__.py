"""Results into each audience's bulletin, workbook and mail."""
