"""From bytes to grids of cells: separated text, JSON and workbooks."""
