"""The least distance problems whose answer is a formula.

    Equations alone:     y = B'(BB')⁻¹c             Theorem 3.1
    Orthogonal rows:     y = −B'(−(BB')⁻¹c)₊        Theorems 3.2 and 3.3
    A partial isometry:  y = −B†(−c)₊               Theorem 4.3

Each is y = −B'λ with multipliers λ that can be written down. The rows of Theorem 3.3, which are
eigenvectors of a quadratic objective, are still orthogonal after the transformation. The second
formula also covers opposite rows, as in a box, since the origin breaks at most one of a pair, and
it adds to the first when the inequalities are orthogonal to the equations. Theorem 4.3 is false in
general, so its formula is used only when the result has a certificate.

Shariq, "Quadratic Minimization and Least Distance Programming", 1974, chapters 3 and 4.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from solvers.arrays import Array
from solvers.certificates import Certifier
from solvers.constraints import Dual
from solvers.linalg.active_set import size_objection
from solvers.linalg.least_squares import shortest_solution
from solvers.linalg.unit_rows import UnitRows
from solvers.method import Method, Phase, Settings, Steps
from solvers.norms import norm
from solvers.problems import MinNorm
from solvers.reductions.least_distance import with_quadratic_programs
from solvers.step import Farkas, Step, shown

Structure: TypeAlias = Literal["origin inside", "equations", "orthogonal rows", "partial isometry"]

_MOST_ENTRIES = 4_000_000
# A cosine this near to 0 or −1, or an identity that holds this well, is exact but for rounding.
_EXACT = 1e-12


@dataclass(frozen=True, eq=False)
class Formula:
    structure: Structure = shown("structure")
    projections: int | None = shown("projections", default=None)
    parts: Array | None = None
    """Vectors that add up to the answer, one in a row."""


def _run(problem: MinNorm, settings: Settings) -> Steps:
    rows = UnitRows(problem.constraints)
    structure, origin = _structure(problem, rows), np.zeros(problem.n)
    assert structure is not None
    yield Step(0, "recognise", origin, Formula(structure), Dual(), rows.absurdity())
    if structure == "partial isometry":
        multipliers, foot = _isometry_multipliers(problem, rows), origin
    else:
        multipliers, foot = _projection_multipliers(rows)
    pushes = -multipliers[~rows.equal, None] * rows.B[~rows.equal]
    parts = np.vstack([foot, pushes])
    parts = parts[parts.any(axis=1)]
    formula = Formula(structure, len(parts), parts)
    yield Step(1, "project", origin, formula, check=False)
    y = parts.sum(axis=0)
    yield Step(1, "answer", y, formula, rows.dual(multipliers), _conflict(rows, y))
    return "The formula is exact, but rounding keeps its result from being proved."


def _structure(problem: MinNorm, rows: UnitRows) -> Structure | None:
    if not rows.positive_part(-rows.c).any():
        return "origin inside"
    used = rows.B.any(axis=1)
    normals, equations = rows.B[used & ~rows.equal], rows.B[rows.equal]
    if not len(normals):
        return "equations"
    if _is_isometry(problem) and not _are_orthogonal(normals, equations, pairs=False):
        multipliers = _isometry_multipliers(problem, rows)
        if Certifier(problem, _EXACT).certify(-multipliers @ rows.B, rows.dual(multipliers)).holds:
            return "partial isometry"
    return "orthogonal rows" if _are_orthogonal(normals, equations, pairs=True) else None


def _are_orthogonal(normals: Array, equations: Array, *, pairs: bool) -> bool:
    """Whether each normal is orthogonal to all other rows or, with `pairs`, opposite to one."""
    if len(normals) > 2 * normals.shape[1]:
        return False
    for i, normal in enumerate(normals):
        cosines = normals[i + 1 :] @ normal
        leaning = normals[i + 1 :][np.abs(cosines) > _EXACT]
        if len(leaning) > pairs or np.abs(leaning + normal).max(initial=0.0) > _EXACT:
            return False
    return bool(np.abs(equations @ normals.T).max(initial=0.0) <= _EXACT)


def _is_isometry(problem: MinNorm) -> bool:
    """Whether there are only inequalities, and their B has B† = B'."""
    B = problem.constraints.inequalities()[0]
    if len(problem.constraints.b_eq) or np.abs(B).max() > 1 + _EXACT:
        return False
    return bool(np.abs(np.linalg.multi_dot([B, B.T, B]) - B).max() <= _EXACT)


def _isometry_multipliers(problem: MinNorm, rows: UnitRows) -> Array:
    """(−c)₊ for the rows as they were given, in the units of `rows`."""
    B, c = problem.constraints.inequalities()
    return np.maximum(-c, 0.0) * (B * rows.B).sum(axis=1)


def _projection_multipliers(rows: UnitRows) -> tuple[Array, Array]:
    """The multipliers, and the point of the equations that is nearest to the origin."""
    E, e = rows.B[rows.equal], rows.c[rows.equal]
    foot = shortest_solution(E, e)
    foot += shortest_solution(E, e - E @ foot)
    multipliers = np.maximum(-rows.c, 0.0)
    multipliers[rows.equal] = shortest_solution(E.T, -foot)
    return multipliers, foot


def _conflict(rows: UnitRows, y: Array) -> Farkas | None:
    """Why y is infeasible, if it is: the equations disagree, or opposite rows leave no room."""
    excess = rows.positive_part(rows.B @ y - rows.c)
    if norm(excess) <= _EXACT * norm(y):
        return None
    worst, weights = int(np.abs(excess).argmax()), np.zeros(len(excess))
    if rows.equal[worst]:
        E, missed = rows.B[rows.equal], excess[rows.equal]
        # The residual is orthogonal to the columns only as far as the rounding of c allows.
        weights[rows.equal] = missed - E @ shortest_solution(E, missed)
    else:
        weights[[worst, int((rows.B @ rows.B[worst]).argmin())]] = 1
    return rows.farkas(weights)


def _objection(problem: MinNorm) -> str | None:
    if problem.p != 2:
        return "needs p = 2"
    if reason := size_objection(UnitRows.count(problem.constraints) * problem.n, _MOST_ENTRIES):
        return reason
    if _structure(problem, UnitRows(problem.constraints)):
        return None
    if _is_isometry(problem):
        return "has a formula for a partial isometry, but its result is not the optimum here"
    return "needs equations alone, orthogonal rows or a partial isometry"


_RECOGNISED: dict[Structure, str] = {
    "origin inside": "The origin breaks no constraint, so it is the answer.",
    "equations": "There are only equations, so the answer is the foot of a perpendicular.",
    "orthogonal rows": "The constraints meet at right angles, so each can be dealt with alone.",
    "partial isometry": "B† = B′, so B keeps lengths, and Theorem 4.3 offers a formula to check.",
}


def _recognised(step: Step) -> str:
    if step.evidence is not None:
        return "One constraint has no variables in it, and can never hold."
    return _RECOGNISED[step.details.structure]


def _projected(step: Step) -> str:
    formula: Formula = step.details
    if formula.structure == "equations":
        return "Drop a perpendicular from the origin: it is a combination of the equations' rows."
    if formula.structure == "partial isometry":
        return "Each constraint that the origin breaks pushes along its row, by what it lacks."
    return "Project the origin on each constraint that it breaks. The others ask for nothing."


def _answered(step: Step) -> str:
    if step.evidence is not None:
        return "Even this point breaks a constraint, which means that the constraints conflict."
    one = step.details.projections == 1
    how = "That projection is" if one else "Added up, the projections give"
    return f"{how} the nearest point, at a distance of {norm(step.x):.6g}."


def _listing(problem: MinNorm) -> tuple[Phase, ...]:
    return (
        Phase("recognise", "recognise the structure of B", _recognised),
        Phase("project", _multiplier_line(problem), _projected),
        Phase("answer", "y ← −B′λ", _answered),
    )


def _multiplier_line(problem: MinNorm) -> str:
    structure = _structure(problem, UnitRows(problem.constraints))
    if structure == "equations":
        return "λ ← −(BB′)^{−1}c"
    return (
        "λ ← (−c)_{+}" if structure == "partial isometry" else "λ_{i} ← (−c_{i})_{+} / ‖b_{i}‖^{2}"
    )


METHOD = with_quadratic_programs(
    Method(
        name="closed-form",
        summary="Writes the answer down, when the constraints have a structure that allows it.",
        source="Shariq (1974)",
        kinds=("min_norm",),
        run=_run,
        phases=_listing,
        objection=_objection,
    )
)
