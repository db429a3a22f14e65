"""The daemon's event loop, and what it keeps up: the workers' wake-ups and the saws' streams."""
