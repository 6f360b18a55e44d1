"""A measurement as a list of readings: the way that serves any positions and any probe."""
