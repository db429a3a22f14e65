"""The methods that choose one pattern at a time, and the repair of an older plan."""
