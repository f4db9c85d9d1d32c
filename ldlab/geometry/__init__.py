"""Clipped polyhedra, balls, level sets and slices, in NumPy and SciPy alone."""
