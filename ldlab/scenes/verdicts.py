"""Why a problem is infeasible or unbounded, drawn from its certificate."""

from dataclasses import replace

import numpy as np

from ldlab.scenes import kinds, layers
from ldlab.scenes.boundaries import Boundaries
from ldlab.scenes.labels import number
from ldlab.scenes.model import Panel, Picture, View
from ldlab.scenes.readouts import bar_box, numbered
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Marks, Space, marks
from solvers.arrays import Array
from solvers.constraints import Constraints
from solvers.linalg.least_squares import shortest_solution
from solvers.step import Farkas, Ray


def views(run: Run) -> list[View]:
    proof = run.result.certificate
    if isinstance(proof, Farkas):
        return [View("conflict", "The conflict", lambda: _conflict(run, proof))]
    if isinstance(proof, Ray):
        return [View("ray", "The ray", lambda: _ray(run, proof))]
    return []


def farkas_weights(constraints: Constraints, proof: Farkas) -> Array:
    """The certificate's weight for each row of `Boundaries.of`, scaled so that the least is 1."""
    c = constraints
    ub = np.zeros(len(c.b_ub)) if proof.ub is None else proof.ub
    eq = np.zeros(len(c.b_eq)) if proof.eq is None else proof.eq
    pull = np.zeros(c.n) if proof.bounds is None else proof.bounds
    bounds = np.maximum(np.r_[-pull[c.with_lower], pull[c.with_upper]], 0.0)
    weights = np.r_[ub, bounds, eq]
    return weights / np.abs(weights[weights != 0]).min()


def _conflict(run: Run, proof: Farkas) -> Picture:
    rows = Boundaries.of(run.problem)
    weights = farkas_weights(run.problem.constraints, proof)
    guilty = np.flatnonzero(weights).tolist()
    total = number(float(weights @ rows.region.b))
    caption = f"Written with ≤ and weighted, the marked constraints add up to 0 ≤ {total}."
    if run.problem.n > 3:
        return _weights(rows, weights, guilty, caption)
    A, b, equal = rows.region.A[guilty], rows.region.b[guilty], rows.region.equal[guilty]
    middle, feet = _middle(A, b, run.goal)

    def fixed(space: Space) -> Marks:
        drawn: Marks = []
        if space.dimension == 2:
            for normal, offset in zip(A[~equal], b[~equal], strict=True):
                name = "side that each allows"
                drawn += space.halfspace(normal, offset, "feasible", name=name, opacity=0.55)
            for row in np.flatnonzero(weights == 0).tolist():
                drawn += rows.draw(space, row, "constraint", opacity=0.5)
        for row, foot in zip(guilty, feet, strict=True):
            label = f"{rows.labels[row]}  (× {number(weights[row], 3)})"
            drawn += rows.draw(space, row, "violated", name="in conflict", label=label)
            if not rows.region.equal[row]:
                drawn += space.arrow(foot, foot + space.stride(-rows.region.A[row], 0.09))
        return drawn

    scene = replace(kinds.stage(run, rows), goal=middle, height=None, region=None).plus(
        Layer(fixed, handles=rows.handles),
        layers.iterates(run),
        include=middle + 2.5 * (feet - middle),
        nearby=_crossings(A, b),
    )
    return scene.picture(f"No point is on the allowed side of them all. {caption}")


def _middle(A: Array, b: Array, near: Array) -> tuple[Array, Array]:
    """The point that is closest to some hyperplanes together, and its foot on each."""
    lengths = np.linalg.norm(A, axis=1)
    lengths[lengths == 0] = np.inf
    normals, offsets = A / lengths[:, None], b / lengths
    middle = near + shortest_solution(normals, offsets - normals @ near)
    return middle, middle + (offsets - normals @ middle)[:, None] * normals


def _crossings(A: Array, b: Array) -> list[Array]:
    """The corners of the gap that n + 1 hyperplanes enclose."""
    if len(b) != A.shape[1] + 1:
        return []
    return [shortest_solution(np.delete(A, i, axis=0), np.delete(b, i)) for i in range(len(b))]


def _weights(rows: Boundaries, weights: Array, guilty: list[int], caption: str) -> Picture:
    """No plane shows a conflict among many variables, so the weights stand for it."""
    style = {"name": "weight", "hover": [rows.relations[row] for row in guilty]}
    panel = Panel(
        axes=("", "weight"),
        fixed=marks("bars", "violated", numbered(weights[guilty]), style),
        box=bar_box(len(guilty), weights),
        title="The constraints that conflict",
        equal=False,
        ticks=[rows.labels[row] for row in guilty],
    )
    return Picture([panel], caption)


def _ray(run: Run, proof: Ray) -> Picture:
    start, direction = proof.point, proof.direction
    rate = run.problem.objective(start + direction) - run.problem.objective(start)

    def fixed(space: Space) -> Marks:
        head = start + space.stride(direction, 0.3)
        return (
            space.ray(start, direction, "cut", name="ray")
            + space.arrow(start, head, label="without end")
            + space.points(start, "trial", name="feasible point")
        )

    plain = kinds.scene_of(run)
    size = plain.space.size
    scene = plain.plus(Layer(fixed, on_top=True), include=[start + 0.6 * size * direction])
    change = "rises" if rate > 0 else "falls"
    return scene.picture(
        f"The ray never leaves the feasible set, and the objective {change} by "
        f"{number(abs(rate))} for each unit of length along it."
    )
