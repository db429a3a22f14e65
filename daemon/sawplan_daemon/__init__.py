"""The processes that run a plant: command line, event loop, HTTP API, board and saw agent."""
