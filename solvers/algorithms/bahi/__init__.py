"""Bahi's method for a fit, and the parts that his other two methods share with it."""

from solvers.algorithms.bahi.fit import METHOD

__all__ = ["METHOD"]
