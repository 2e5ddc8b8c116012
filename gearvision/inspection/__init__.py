"""Each kind of measurement from its input to its result, readable from top to bottom."""
