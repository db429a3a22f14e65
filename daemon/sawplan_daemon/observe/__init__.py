"""How the plant is doing: health, status, metrics and logs."""
