"""The saw's side of the queue: an agent that reads and claims jobs, and the cutters that it hands them to."""
