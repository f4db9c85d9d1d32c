"""What the app says about each phase of Newton's method."""

from dataclasses import dataclass

from solvers.arrays import Array
from solvers.method import Phase
from solvers.problems import Fit, NormProblem
from solvers.step import Step, shown


@dataclass(frozen=True, eq=False)
class Stride:
    p: float = shown("p of this stage")
    decrement: float = shown("Newton decrement")
    """Twice the share by which the model expects the norm to improve."""
    length: float | None = shown("step length", default=None)
    full_step: Array | None = None
    """For a fit, the minimiser of the model."""
    weights: Array | None = None
    """For a fit, the rows' curvatures in the model; None if all are 1."""


def phases(problem: NormProblem) -> tuple[Phase, ...]:
    return _fit_phases(problem.p) if isinstance(problem, Fit) else _dual_phases(problem.p)


def _stage(step: Step, p: float) -> str:
    reached = step.details.p
    return "" if reached == p else f" This stage uses p = {reached:.4g}, not {p:g}."


def _moved(step: Step) -> str:
    length = step.details.length
    if length == 0:
        return "No point on the line is better."
    if abs(length - 1) < 5e-3:
        return "The full Newton step is taken."
    return f"The best point on the line is at {length:.3g} times Newton's step."


def _fit_phases(p: float) -> tuple[Phase, ...]:
    def modelled(step: Step) -> str:
        if step.details.p == 2:
            return (
                f"At p = 2 the model is exact, and its minimum is least squares.{_stage(step, p)}"
            )
        heavy = "Large" if step.details.p > 2 else "Small"
        return (
            f"A quadratic stands in for the norm near x. {heavy} residuals curve it most, so "
            f"their rows weigh most.{_stage(step, p)}"
        )

    curvature = "|r|^{p−2}" if p >= 2 else "by chords"
    return (
        Phase(
            "start",
            "x ← 0, or the given start",
            lambda step: f"At the start the residual has norm {step.objective:.6g}.",
        ),
        Phase("model", f"d ← Newton's step, weights {curvature}", modelled),
        Phase(
            "search",
            "x ← x + t·d, t making ‖r‖ least",
            lambda step: f"{_moved(step)} The residual has norm {step.objective:.6g}.",
        ),
    )


def _dual_phases(p: float) -> tuple[Phase, ...]:
    return (
        Phase(
            "start",
            "multipliers u ← 0",
            "The method works on the constraints' multipliers. They all start at 0.",
        ),
        Phase(
            "model",
            "d ← Newton's step in u;  read off x",
            lambda step: (
                "A quadratic stands in for the dual. Its optimum gives an x that meets the "
                f"rows, of norm {step.objective:.6g}.{_stage(step, p)}"
            ),
        ),
        Phase(
            "search",
            "u ← u + t·d, t raising the bound most",
            lambda step: (
                f"{_moved(step)} No feasible point can be shorter than {step.lower_bound:.6g}."
            ),
        ),
    )
