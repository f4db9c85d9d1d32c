"""What a step of Han's method holds, and what is said about it."""

from dataclasses import dataclass

from solvers.arrays import Array, Mask
from solvers.linalg.piecewise_quadratic import PiecewiseQuadratic
from solvers.method import Phase
from solvers.problems import LinearProgram, Problem
from solvers.step import Farkas, Step, shown


@dataclass(frozen=True, eq=False)
class HanDetails:
    """For a linear program, the rows are those of its scaled primal-dual system."""

    active: Mask
    """The set I of this iteration: the rows of A, then those of B."""
    count: int = shown("rows in I")
    gradient: float = shown("‖gradient‖")
    violation: float | None = shown("violation", default=None)
    """Of a linear program's system. For inequalities it is the objective."""
    length: float | None = shown("step λ", default=None)
    unique: bool | None = shown("x is unique", default=None)
    """Known at a solution of inequalities, in a recorded run."""
    solved: bool = False
    origin: Array | None = None
    """Where the iteration began."""
    full_step: Array | None = None
    """origin + d."""
    line: PiecewiseQuadratic | None = None


def _outcome(step: Step) -> str:
    details = step.details
    if not details.solved:
        violation = step.objective if details.violation is None else details.violation
        return f"the violation is {violation:.4g}."
    if details.unique is None:
        return "no point does better."
    if details.unique:
        return "no point does better, and the solution is unique."
    return "no point does better, but the solution is not unique."


def _start(step: Step) -> str:
    return f"Any point will do as a start. Here {_outcome(step)}"


def _active(step: Step) -> str:
    count, total = step.details.count, len(step.details.active)
    verb = "is" if count == 1 else "are"
    return f"{count} of the {total} rows {verb} violated or tight here. Only those steer this step."


def _line_search(step: Step) -> str:
    length = step.details.length
    if abs(length - 1) < 1e-9:
        how = "The full step, λ = 1, is best"
    elif length == 0:
        how = "No step along d helps"
    elif length < 1:
        how = f"Other rows start to be violated, so λ = {length:.3g} is best"
    else:
        how = f"Some rows stop being violated, so going on to λ = {length:.3g} is best"
    return f"{how}: {_outcome(step)}"


def _no_optimum(step: Step) -> str:
    if isinstance(step.evidence, Farkas):
        return "A violation stays in the primal rows. As weights, it shows that they conflict."
    return "x is feasible, but a violation stays in the dual rows: it is a ray of endless gain."


_ITERATION = (
    Phase("active rows", "I ← the rows with a_{i}·x ≥ b_{i}", _active),
    Phase(
        "direction",
        "d ← −A_{I}^{+}(A_{I}x − b_{I})",
        "Take the rows of I as equations. The full step x + d is their nearest least-squares "
        "solution.",
    ),
    Phase("line search", "x ← x + λd, λ minimising ‖(Ax − b)_{+}‖", _line_search),
)
_PROGRAM = (
    Phase(
        "start",
        "Ax ≤ b: primal rows, dual rows, gap ≤ 0",
        "The constraints, those of the dual, and “no gap” make one system. Any solution of it "
        "is optimal.",
    ),
    *_ITERATION,
    Phase("no optimum", "if a violation remains: no optimum", _no_optimum),
)


def listing(problem: Problem) -> tuple[Phase, ...]:
    if isinstance(problem, LinearProgram):
        return _PROGRAM
    return (Phase("start", "start from any x", _start), *_ITERATION)
