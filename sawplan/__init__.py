"""Production scheduling for panel mills."""
