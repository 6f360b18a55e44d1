"""Antenna diagnostics."""
