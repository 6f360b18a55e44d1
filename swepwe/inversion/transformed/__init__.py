"""Antennas that are too large for the fit, or need none: the transformed measurement, with its error."""
