"""The scene of each kind of problem. A method's own scene adds its layers with `Scene.plus`."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from ldlab.geometry.balls import norms
from ldlab.scenes import layers, objectives, readouts
from ldlab.scenes.boundaries import Boundaries, feasible_set
from ldlab.scenes.compass import compass
from ldlab.scenes.labels import number
from ldlab.scenes.model import Handle, Panel, View
from ldlab.scenes.p_path import with_p_path
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer, Scene
from ldlab.scenes.space import Marks, Space
from solvers import Status
from solvers.arrays import Array


def stage(run: Run, boundaries: Boundaries | None = None) -> Scene:
    """A scene in the run's own variables, framed, with no layers yet."""
    rows = Boundaries.of(run.problem) if boundaries is None else boundaries
    is_traceable = objectives.is_traceable(run.problem)

    def beside() -> list[Panel]:
        coordinates = readouts.coordinates(run.points, run.problem.names, run.optimum)
        return [coordinates, readouts.slacks(run.points, rows)] if len(rows) else [coordinates]

    return Scene(
        run.points,
        run.problem.names,
        goal=run.goal,
        region=rows.region,
        plane=run.plane,
        height=objectives.objective_function(run.problem) if is_traceable else None,
        beside=beside,
    )


def base(run: Run, *under: Layer, shaded: bool = True, labelled: bool = True) -> Scene:
    """What every kind shows: the feasible set, the optimum, the path, and the path over p.

    The given layers are drawn under those.
    """
    rows = Boundaries.of(run.problem)
    region = feasible_set(rows if labelled else rows.unlabelled(), run.points, shaded=shaded)
    shared = region, layers.optimum(run), layers.iterates(run)
    return with_p_path(stage(run, rows).plus(*under, *shared), run)


def least_norm(run: Run, *, bound: bool = True, support: bool = True) -> Scene:
    """`bound` is the ball at the lower bound, and `support` the supporting line at the optimum."""
    n, p = run.problem.n, run.problem.p
    radius, extremes = run.problem.objective(run.goal), np.vstack([np.eye(n), -np.eye(n)])
    scene = base(run).plus(
        objectives.current_level(run, f"{number(p)}-norm ball"),
        objectives.bound_level(run) if bound else Layer(),
        _support(run) if support else Layer(),
        layers.origin(n),
        include=extremes * radius if n <= 3 else np.outer([-0.2, 1.3], run.goal),
    )
    caption = "The smallest ball about 0 to reach the feasible set touches it at the optimum."
    if run.optimum is not None and not run.optimum.any():
        caption = "The origin is feasible, so it is the optimum and the ball is a point."
    heading = None if run.optimum is None else run.goal
    return replace(scene, caption=_unless_infeasible(run, caption), heading=heading)


def quadratic(run: Run) -> Scene:
    shape = objectives.bowl(run.problem)
    centre = shape[0] if shape else None
    scene = base(run, objectives.contours(run)).plus(
        objectives.current_level(run),
        Layer() if centre is None else bottom(run, centre),
        nearby=[] if shape is None else _round_bowl(run, *shape),
    )
    optimum, low = ("maximum", "high") if run.problem.maximize else ("minimum", "low")
    about = f" about the free {optimum} x_{{u}}" if shape else ""
    caption = f"The {low}est level set{about} to reach the feasible set touches it at the optimum."
    if run.result.status == Status.UNBOUNDED:
        caption = f"Every level set, however {low}, reaches the feasible set."
    elif run.problem.constraints.is_free:
        caption = "With no constraints, the level sets close in on the optimum."
    return replace(scene, caption=_unless_infeasible(run, caption))


def bottom(run: Run, centre: Array, label: str = "x_{u}") -> Layer:
    """The unconstrained optimum of a quadratic program, which is the handle of its objective."""
    name = f"unconstrained {'maximum' if run.problem.maximize else 'minimum'}"
    hover = f"{name}, objective {number(run.problem.objective(centre), 7)}"
    drawn = layers.point(centre, "data", name=name, label=label, hover=hover)
    return replace(drawn, handles=lambda space: [Handle("minimum", (centre[0], centre[1]))])


def linear(run: Run, *, arrow: bool = True) -> Scene:
    shown = compass(run) if arrow else Layer()
    scene = base(run).plus(objectives.current_level(run), shown)
    caption = "The objective improves along the arrow"
    caption += ", and is constant across it." if run.problem.n in (2, 3) else "."
    if not run.problem.c.any():
        caption = "The objective is constant, so every feasible point is an optimum."
    return replace(scene, caption=_unless_infeasible(run, caption))


def scene_of(run: Run) -> Scene:
    """The scene of the run's kind. Fits and inequalities get their level curves."""
    own = {"min_norm": least_norm, "qp": quadratic, "lp": linear}.get(run.problem.kind)
    if own:
        return own(run)
    return base(run, objectives.contours(run)).plus(objectives.current_level(run))


def views(run: Run) -> list[View]:
    """The kind's view, named "region". A method's view of that name replaces it."""
    return [View("region", "Feasible set", lambda: scene_of(run).picture())]


def _unless_infeasible(run: Run, caption: str) -> str:
    is_empty = run.result.status == Status.INFEASIBLE
    return (
        "No point meets all the constraints, so no feasible set is shaded." if is_empty else caption
    )


def _round_bowl(run: Run, centre: Array, axes: Array) -> Array:
    """The bowl's centre, and the extremes of the optimal level set unless it is long and thin."""
    if run.problem.n > 3:
        return centre[None]
    rise = abs(run.problem.objective(run.goal) - run.problem.objective(centre))
    half = np.sqrt(2 * rise) * np.linalg.norm(axes, axis=1)
    half = np.diag(np.minimum(half, 1.2 * np.abs(run.goal - centre).max()))
    return np.vstack([centre, centre + half, centre - half])


def _support(run: Run) -> Layer:
    """The hyperplane that parts the optimal ball from the feasible set, once the run is there."""
    proof = run.proof
    if proof is None or proof.dual.residual is None or not proof.x.any() or run.problem.n == 1:
        return Layer()
    # At a corner of the ball only the proof knows which of its normals parts the two.
    x, normal = proof.x, proof.dual.residual

    @lru_cache(maxsize=1)
    def drawn(space: Space) -> Marks:
        name = "supporting line" if space.dimension == 2 else "supporting plane"
        return space.tangent(normal, x, "cut", name=name)

    # An optimum that is not unique leaves the run at another point of the same hyperplane.
    level, slack = normal @ x, 1e-4 * proof.objective
    is_there = (np.abs(run.points @ normal - level) <= 1e-4 * abs(level)) & (
        norms(run.points, run.problem.p) <= proof.objective + slack
    )
    return Layer(moving=lambda space, index: drawn(space) if is_there[index] else [])
