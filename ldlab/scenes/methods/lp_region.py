"""The region of a linear program, as the simplex and projective scenes both draw it.

A program typed with its slacks has many variables and a region of few dimensions. It is drawn
in the variables that the equations leave free, where nothing is lost to a slice.
"""

from dataclasses import dataclass, replace

import numpy as np

from ldlab.scenes import kinds, layers
from ldlab.scenes.boundaries import Boundaries, feasible_set
from ldlab.scenes.compass import compass
from ldlab.scenes.labels import short
from ldlab.scenes.model import literal
from ldlab.scenes.run import DEFAULT_PLANE, Run
from ldlab.scenes.scene import Layer, Scene
from solvers import LinearProgram
from solvers.arrays import Array, dense
from solvers.certificates import Optimality
from solvers.linalg.least_squares import column_scales
from solvers.reductions.standard_form import StandardForm, without_rounding
from solvers.step import Ray


@dataclass(frozen=True, eq=False)
class Drawn:
    """A run in the variables that are drawn. Its inequalities keep their order."""

    run: Run
    variables: list[int]
    """Which of the user's variables they are."""
    note: str = ""
    """Says what was left out, if anything was."""

    @staticmethod
    def of(run: Run) -> "Drawn":
        problem = run.problem
        solved = _solved(problem) if problem.n > 3 and run.plane == DEFAULT_PLANE else None
        if solved is None:
            return Drawn(run, list(range(problem.n)))
        free, origin, slopes = solved
        proof = run.result.certificate
        if isinstance(proof, Optimality):
            proof = replace(proof, x=proof.x[free])
        elif isinstance(proof, Ray):
            proof = Ray(proof.point[free], proof.direction[free])
        result = replace(
            run.result,
            certificate=proof,
            problem=_substituted(problem, free, origin, slopes),
            x=run.result.x[free],
            steps=tuple(replace(step, x=step.x[free]) for step in run.steps),
        )
        rest = [literal(name) for j, name in enumerate(problem.names) if j not in free]
        note = f" The equations give {short(', '.join(rest), 'the other variables')}."
        return Drawn(Run(result), free, note)

    def scene(self, form: StandardForm | None, *more: Layer, labelled: bool = True) -> Scene:
        """The feasible set, the objective's direction, the optimum and the path.

        A row's label is led by the name that its slack has in the form.
        """
        run, rows = self.run, Boundaries.of(self.run.problem)
        rows = rows if form is None else _with_slack_names(rows, form)
        rows = rows if labelled else rows.unlabelled()
        # A lit face of a solid would hide the path along its edges.
        lit = None if run.problem.n == 3 else run.points
        parts = [
            feasible_set(rows, lit),
            compass(run) if run.problem.n in (2, 3) else Layer(),
            *more,
        ]
        parts += [layers.optimum(run), layers.iterates(run)]
        if self.note:
            # A drag would be written into a problem that the user never typed.
            parts = [Layer(part.fixed, part.moving, on_top=part.on_top) for part in parts]
        return kinds.stage(run, rows).plus(*parts, include=run.points[:1])


def _with_slack_names(rows: Boundaries, form: StandardForm) -> Boundaries:
    labels = list(rows.labels)
    for row, name in zip(form.rows, map(literal, form.names), strict=True):
        if row < len(form.problem.constraints.b_ub) and labels[row] != name:
            labels[row] = f"{name}: {labels[row]}"
    return replace(rows, labels=labels)


def _solved(problem: LinearProgram) -> tuple[list[int], Array, Array] | None:
    """The first variables u with x = origin + slopes·u on the equations, if there are 1 to 3."""
    E, e = dense(problem.constraints.A_eq), problem.constraints.b_eq
    if len(e) < problem.n - 3:
        return None
    rows = column_scales(E.T)
    E, e = E / rows[:, None], e / rows
    balanced = E / column_scales(E)
    given: list[int] = []
    for j in reversed(range(problem.n)):
        if np.linalg.matrix_rank(balanced[:, [*given, j]], tol=1e-9) > len(given):
            given.append(j)
    free = sorted(set(range(problem.n)) - set(given))
    if not 1 <= len(free) <= 3:
        return None
    inverse, right = np.linalg.pinv(E[:, given]), np.column_stack([e, -E[:, free]])
    table = np.zeros((problem.n, 1 + len(free)))
    table[given] = without_rounding(inverse @ right, np.abs(inverse) @ np.abs(right))
    table[free, 1:] = np.eye(len(free))
    origin = table[:, 0]
    agree = np.abs(E @ origin - e).max() <= 1e-9 * np.abs(e).max()
    return (free, origin, table[:, 1:]) if agree else None


def _substituted(
    problem: LinearProgram, free: list[int], origin: Array, slopes: Array
) -> LinearProgram:
    G, h = problem.constraints.inequalities()
    return LinearProgram(
        without_rounding(problem.c @ slopes, np.abs(problem.c) @ np.abs(slopes)),
        constant=problem.objective(origin),
        maximize=problem.maximize,
        A_ub=without_rounding(G @ slopes, np.abs(G) @ np.abs(slopes)),
        b_ub=without_rounding(h - G @ origin, np.abs(G) @ np.abs(origin)),
        names=[problem.names[j] for j in free],
        ub_names=Boundaries.of(problem).labels[: len(h)],
    )
