"""p-norms and their dual vectors, for p in [1, inf].

Entries are divided by the largest before any power is taken, so p = 1000 does not overflow
and data in tiny units does not underflow.
"""

import math
from typing import Any

import numpy as np

from solvers.arrays import Array, typed_number
from solvers.errors import ProblemError


def as_p(value: Any) -> float:
    """A checked exponent, from a number or a word such as "inf"."""
    try:
        is_fraction = isinstance(value, str) and "/" in value
        p = math.inf if value == "∞" else typed_number(value) if is_fraction else float(value)
    except (TypeError, ValueError, OverflowError):
        raise ProblemError(f"p must be a number from 1 to inf, not {value!r}.") from None
    if not p >= 1:
        raise ProblemError(f"p must be at least 1 (below 1 there is no norm), not {value}.")
    return p


def conjugate(p: float) -> float:
    """The q with 1/p + 1/q = 1."""
    if p == 1:
        return math.inf
    return 1.0 if p == math.inf else p / (p - 1)


def norm(v: Array, p: float = 2) -> float:
    size = np.abs(v)
    largest = float(size.max(initial=0.0))
    if p == math.inf or largest == 0 or not math.isfinite(largest):
        return largest
    if p == 1:
        return float(size.sum())
    size = size / largest
    if p == 2:
        return largest * math.sqrt(size @ size)
    return largest * float((size**p).sum()) ** (1 / p)


def dual_vector(v: Array, p: float) -> Array:
    """The v* with ‖v*‖_q = 1 and ⟨v*, v⟩ = ‖v‖_p: the normal of the p-ball at v.

    At a corner of the 1-ball or the inf-ball it is the middle one of the normals; at 0 it is 0.
    """
    largest = np.abs(v).max(initial=0.0)
    if largest == 0:
        return np.zeros(len(v))
    if p == 1:
        return np.sign(v)
    size = np.abs(v) / largest
    weight = (size == 1).astype(float) if p == math.inf else size ** (p - 1)
    return np.sign(v) * weight / norm(weight, conjugate(p))
