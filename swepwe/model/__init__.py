"""The data that the steps pass to each other, with units, limits and errors."""
