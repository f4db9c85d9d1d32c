"""The player: a recorded run, stepped through in the browser with no trip to the server."""
