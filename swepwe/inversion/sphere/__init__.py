"""A measurement on a sphere, reduced to the numbers that its antenna can radiate."""
