"""Plane wave spectra, and the fields that they make."""
