"""Commands that run the plant's processes."""
