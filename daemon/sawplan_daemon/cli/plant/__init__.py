"""Commands that ask a running plant, through its API."""
