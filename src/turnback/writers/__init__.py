"""Results out: terminal, JSON, workbook, GTFS and the HTML report."""
