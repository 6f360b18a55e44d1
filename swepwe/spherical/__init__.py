"""Spherical wave expansions: their far fields, and changes of frame and of length."""
