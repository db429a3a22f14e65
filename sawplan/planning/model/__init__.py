"""What every method shares: its inputs, the draft that it works on, and when it must stop."""
