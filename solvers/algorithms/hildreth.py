"""Hildreth's method: coordinate descent on the Lagrangian dual of the least distance problem.

    minimise ½‖B'λ‖² + c'λ over λ ≥ 0,    and then y = −B'λ.

With rows of length 1, the best λ_i when the others are fixed is (λ_i + b_i'y − c_i)₊. So y is
pushed onto a constraint that it breaks, and takes back a push that it no longer needs. It reaches
the feasible set only in the limit. When there is no such set, y settles into a cycle while λ
grows, and what λ gains in one sweep proves the conflict.

After Hildreth (1957); the dual is (4.3) of Shariq, "Quadratic Minimization and Least Distance
Programming", 1974.
"""

from dataclasses import dataclass

import numpy as np

from solvers.algorithms.cutting_plane.start import searches
from solvers.arrays import Array
from solvers.constraints import Dual
from solvers.linalg.active_set import size_objection
from solvers.linalg.nearest_point import HalfSpaces
from solvers.linalg.unit_rows import UnitRows
from solvers.method import Method, Phase, Settings, Steps
from solvers.norms import norm
from solvers.problems import MinNorm, Problem
from solvers.reductions.least_distance import with_quadratic_programs
from solvers.step import Farkas, Step, shown

_MOST_ENTRIES = 5_000_000
# With more rows than this, only whole sweeps are recorded.
_MOST_ROWS_SHOWN = 20
# A sweep's gains are tried as a proof of conflict when their rows cancel to this share.
_CANCELLED = 1e-9
# The search for an interior point takes this many rows and variables in a fraction of a second.
_MOST_ROWS_RESTORED, _MOST_VARIABLES_RESTORED = 1000, 200


@dataclass(frozen=True, eq=False)
class Pushes:
    multipliers: Array = shown("λ")
    """One for each of the `UnitRows`."""
    change: float | None = shown("change of λ", default=None)
    row: int | None = None
    """Whose multiplier changed. At the end of a sweep, None."""


def _run(problem: MinNorm, settings: Settings) -> Steps:
    rows = UnitRows(problem.constraints)
    B, c = rows.B, rows.c
    floors = np.where(rows.equal, -np.inf, 0.0)
    shows_rows = settings.detailed and len(c) <= _MOST_ROWS_SHOWN
    multipliers, y = np.zeros(len(c)), np.zeros(problem.n)
    yield Step(0, "start", y, Pushes(multipliers.copy()), Dual(), evidence=rows.absurdity())
    sweep = 0
    while True:
        sweep += 1
        gains = np.zeros(len(c))
        for i, row in enumerate(B):
            change = max(float(row @ y - c[i]), floors[i] - multipliers[i])
            if not change:
                continue
            gains[i] = change
            multipliers[i] += change
            y = y - change * row
            if shows_rows:
                phase = "push" if change > 0 or rows.equal[i] else "relax"
                yield Step(sweep, phase, y, Pushes(multipliers.copy(), change, i), check=False)
        y = 0.0 - multipliers @ B  # the running sum drifts
        details = Pushes(multipliers.copy(), norm(gains))
        yield Step(sweep, "sweep", y, details, rows.dual(multipliers), _conflict(rows, gains))
        if not gains.any():
            return "No multiplier can be improved by more than rounding."


def _conflict(rows: UnitRows, gains: Array) -> Farkas | None:
    weights = rows.positive_part(gains)
    cancelled = norm(weights @ rows.B) <= _CANCELLED * norm(weights, 1)
    return rows.farkas(weights) if cancelled and weights @ rows.c < 0 else None


def _restore(problem: Problem, x: Array) -> Array:
    """Where the segment from an interior point to x leaves the set; x if no such point is found."""
    c = problem.constraints
    if HalfSpaces.count(c) > _MOST_ROWS_RESTORED or problem.n > _MOST_VARIABLES_RESTORED:
        return x
    *_, search = searches(HalfSpaces(c), len(c.b_eq))
    if search.interior is None:
        return x
    return search.region.towards(search.interior, search.region.projected(x))


def _objection(problem: MinNorm) -> str | None:
    if problem.p != 2:
        return "needs p = 2"
    return size_objection(UnitRows.count(problem.constraints) * problem.n, _MOST_ENTRIES)


def _pushed(step: Step) -> str:
    pushes: Pushes = step.details
    number = step.details.row + 1
    return (
        f"Constraint {number} is broken by {abs(step.details.change):.3g}. Its multiplier moves "
        f"to {pushes.multipliers[number - 1]:.4g}, which pushes the point straight onto it."
    )


def _relaxed(step: Step) -> str:
    row = step.details.row
    until = "the point is back on it" if step.details.multipliers[row] else "it is 0"
    return (
        f"Constraint {row + 1} pushes harder than it needs to. Its multiplier falls until {until}."
    )


def _swept(step: Step) -> str:
    if step.evidence is not None:
        return "The point came back to where it was, yet λ grew: the constraints conflict."
    return f"Every constraint has had its turn, and λ has moved by {step.details.change:.3g}."


METHOD = with_quadratic_programs(
    Method(
        name="hildreth",
        summary="Improves one multiplier at a time, which pushes the point onto each constraint.",
        source="Hildreth (1957)",
        kinds=("min_norm",),
        run=_run,
        phases=(
            Phase(
                "start",
                "λ ← 0,  y ← 0;  for each row i:",
                "All multipliers start at 0, and the point where it would be with no constraints.",
            ),
            Phase("push", "if y breaks it: raise λ_{i} until y is on it", _pushed),
            Phase("relax", "else lower λ_{i} until y is on it, or to 0", _relaxed),
            Phase("sweep", "y = −B′λ;  sweep again", _swept),
        ),
        objection=_objection,
        max_iter=2000,
        patience=200,
        restore=_restore,
    )
)
