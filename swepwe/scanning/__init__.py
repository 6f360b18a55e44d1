"""Probes, and scans on a plane."""
