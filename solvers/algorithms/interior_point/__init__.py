"""A primal-dual interior-point method for every kind of problem, dense or sparse.

After Mehrotra (1992), with the extra correctors of Gondzio (1996).
"""

from solvers.algorithms.interior_point.listing import PHASES
from solvers.algorithms.interior_point.stages import run
from solvers.method import Method, Option
from solvers.problems import KINDS

METHOD = Method(
    name="interior-point",
    summary="Follow the central path through the inside of the region with Newton steps.",
    source="Mehrotra (1992)",
    kinds=tuple(KINDS),
    run=run,
    phases=PHASES,
    options=(
        Option(
            "sigma",
            None,
            "The share of μ that each step aims to keep. Left empty, the predictor chooses it.",
            low=0.0,
            high=0.9,
            ends="(]",
        ),
    ),
    takes_start=True,
    max_iter=1000,
    patience=200,
)
