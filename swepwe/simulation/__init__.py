"""Antennas made of Hertzian dipoles, their faults, and simulated measurements of them."""
