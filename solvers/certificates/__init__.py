"""Proofs, computed from the problem's own data and never from a method's word."""

from solvers.certificates.optimality import Certifier, Optimality
from solvers.certificates.rays import checked_direction, checked_farkas, checked_ray
from solvers.certificates.uniqueness import is_unique

__all__ = [
    "Certifier",
    "Optimality",
    "checked_direction",
    "checked_farkas",
    "checked_ray",
    "is_unique",
]
