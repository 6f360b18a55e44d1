"""Readings at any places: a module for each kind of table."""
