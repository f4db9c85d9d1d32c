"""Shariq's cutting plane method for the least norm point of a polyhedron.

From an interior point, head for the origin as far as the boundary, y. Nothing beyond the ball's
tangent plane at y is nearer than y, so cut it off. Slide along the cut to a new interior point,
and repeat. As printed this jams in three or more dimensions: the points crowd into an edge that
does not hold the optimum. The centred variant follows each slide with a move away from the edges.

Shariq, "Quadratic Minimization and Least Distance Programming", 1974, chapter 5.
"""

import math

from solvers.algorithms.cutting_plane.iteration import run
from solvers.algorithms.cutting_plane.listing import listing
from solvers.linalg.active_set import size_objection
from solvers.linalg.nearest_point import HalfSpaces
from solvers.method import Method, Option
from solvers.problems import MinNorm
from solvers.reductions.least_distance import with_quadratic_programs

# One centring cannot be interrupted, and takes about a second at this size.
_MOST_ENTRIES = 500_000


def _objection(problem: MinNorm) -> str | None:
    if not 1 < problem.p < math.inf:
        return "needs 1 < p < inf"
    height = HalfSpaces.count(problem.constraints) + problem.n
    return size_objection(height * problem.n, _MOST_ENTRIES)


METHOD = with_quadratic_programs(
    Method(
        name="cutting-plane",
        summary="Heads for the origin, cuts off all that is farther, and slides along the cut.",
        source="Shariq (1974)",
        kinds=("min_norm",),
        run=run,
        phases=listing,
        objection=_objection,
        options=(
            Option(
                "variant",
                "centred",
                "paper is the method as printed, which can jam; centred adds a centring step",
                choices=("centred", "paper"),
            ),
            Option("delta", 0.5, "δ, the share of the way along the cut to go", low=0, high=1),
            Option("eta", 2.0, "η, the length of the e-method's trial vectors", low=0),
        ),
        takes_start=True,
        # The paper's steps can overshoot, and take hundreds more to beat their own record.
        patience=500,
    )
)
