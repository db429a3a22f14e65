"""Which rows are parts, among a file's sheets, titles, totals and stock lists."""
