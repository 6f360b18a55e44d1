"""Currents in three dimensions."""
