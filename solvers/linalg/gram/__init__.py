"""The Gram matrix H = M'WM with a unit diagonal, and solves with its principal blocks.

A ridge at the level of rounding is added to each block, so dependent columns need no case of
their own. The solves are therefore a little short, and callers refine them against M.
"""

from solvers.linalg.gram.forming import Grams, gram_entries
from solvers.linalg.gram.solving import RIDGE, Gram

__all__ = ["RIDGE", "Gram", "Grams", "gram_entries"]
