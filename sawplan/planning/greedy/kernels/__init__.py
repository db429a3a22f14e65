"""The parts of a greedy step that look at every line, compiled."""
