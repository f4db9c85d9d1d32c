"""Newton's method on a fit: the quadratic that stands in for the norm, and its minimum."""

import numpy as np

from ldlab.scenes import fit
from ldlab.scenes.fit.data import DataPlot
from ldlab.scenes.model import View
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer
from ldlab.scenes.space import Marks, Space
from solvers import Fit
from solvers.algorithms.newton.listing import Stride
from solvers.arrays import Array, dense
from solvers.norms import norm

_CAPTION = "Near x a quadratic model stands in for the norm. Newton's step goes to its minimum."
_FULL = "full step"


def views(run: Run) -> list[View]:
    strides = {i: s.details for i, s in enumerate(run.steps) if isinstance(s.details, Stride)}
    if not (isinstance(run.problem, Fit) and strides):
        return []
    A = run.problem.A
    ends: dict[int, Array] = {index: run.steps[index].details.full_step for index in strides}

    def in_unknowns(space: Space, index: int) -> Marks:
        if index not in strides:
            return []
        x, stride = run.points[index], strides[index]
        drawn = space.points(ends[index], "trial", name=_FULL, label="x + d")
        if run.steps[index].phase != "model":
            return drawn
        if run.problem.n == 2 and (shape := _ellipse(run.problem, x, stride)):
            drawn += space.ellipsoid(*shape, "cut", name="model")
        return drawn + space.arrow(x, ends[index], name="step d")

    def modelled(index: int) -> list[Array]:
        return [ends[index]] if run.steps[index].phase == "model" else []

    def in_equations(space: Space, index: int) -> Marks:
        return [m for z in modelled(index) for m in space.arrow(A @ run.points[index], A @ z)]

    def on_data(plot: DataPlot, index: int) -> Marks:
        return [mark for z in modelled(index) for mark in plot.model(z, "trial", name=_FULL)]

    more = fit.Additions(
        on_data=on_data,
        # A slice of more equations does not hold the full step.
        in_equations=Layer(moving=in_equations) if len(run.problem.b) <= 3 else Layer(),
        in_unknowns=Layer(moving=in_unknowns),
        trials=list(ends.values()),
        unknowns_caption=_CAPTION if run.problem.n == 2 else "",
    )
    # In two unknowns the idea is seen whole, so that view leads.
    return sorted(fit.views(run, more), key=lambda v: run.problem.n != 2 or v.name != "region")


def _ellipse(problem: Fit, x: Array, stride: Stride) -> tuple[Array, Array] | None:
    """The centre and the axes of the model's level set through x, if that is closed."""
    A, roots = dense(problem.A), np.sqrt(1.0 if stride.weights is None else stride.weights)
    r = A @ x - problem.b
    size = norm(r, np.inf)
    U, strengths, Vt = np.linalg.svd((A.T * roots).T, full_matrices=False)
    if not size or len(strengths) < 2 or strengths[1] <= 1e-12 * strengths[0]:
        return None
    slopes = size * np.sign(r) * np.abs(r / size) ** (stride.p - 1)
    offset, axes = U.T @ (slopes / roots), Vt.T / strengths
    return x - axes @ offset, norm(offset) * axes
