"""Where a plane through the centre cuts a p-ball of many dimensions."""

import numpy as np

from ldlab.geometry.balls import norms
from ldlab.geometry.outlines import closed, traced
from ldlab.geometry.projections import orthonormal
from solvers.arrays import Array

# Between these exponents a ball has no corner to be searched for, and one fan of rays traces it.
_ROUND = (1.4, 8.0)
_CLOSING = np.geomspace(1e-5, 0.04, 12)
_ANGLES = np.unique(np.r_[np.linspace(-0.5, 0.5, 65)[:-1] * np.pi, _CLOSING, -_CLOSING])
_FAN = np.column_stack([np.sin(_ANGLES), -np.cos(_ANGLES)])


def spanning(first: Array, second: Array) -> Array:
    """Two orthonormal columns that span the vectors. An axis replaces one that adds nothing."""
    return orthonormal([first, second, *np.eye(2, len(first))], 2, 1e-9)


def section_outline(basis: Array, p: float) -> Array:
    """The closed curve of the u with ‖basis·u‖_p = 1, true under any zoom on the way down."""

    def onto_ball(directions: Array) -> Array:
        return directions / norms(directions @ basis.T, p)[:, None]

    if _ROUND[0] <= p <= _ROUND[1]:
        half = onto_ball(_FAN)
        return closed(np.vstack([half, -half]))
    return closed(traced(onto_ball, onto_ball(np.array([[0.0, -1.0]]))[0]))
