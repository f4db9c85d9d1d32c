"""The scene of each kind of problem. A method's own scene adds its layers with `Scene.plus`."""

from dataclasses import replace

import numpy as np

from ldlab.scenes import layers, objectives, readouts
from ldlab.scenes.boundaries import Boundaries, feasible_set
from ldlab.scenes.labels import combination, number, short
from ldlab.scenes.model import Handle, Panel, View
from ldlab.scenes.p_path import with_p_path
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer, Scene
from ldlab.scenes.space import Marks, Space
from solvers.arrays import Array
from solvers.certificates import Optimality
from solvers.norms import dual_vector


def stage(run: Run, boundaries: Boundaries | None = None) -> Scene:
    """A scene in the run's own variables, framed, with no layers yet."""
    rows = Boundaries.of(run.problem) if boundaries is None else boundaries

    def beside() -> list[Panel]:
        coordinates = readouts.coordinates(run.points, run.problem.names, run.optimum)
        return [coordinates, readouts.slacks(run.points, rows)] if len(rows) else [coordinates]

    return Scene(
        run.points,
        run.problem.names,
        goal=run.goal,
        region=rows.region,
        plane=run.plane,
        height=objectives.objective_function(run.problem),
        beside=beside,
    )


def base(run: Run, *under: Layer) -> Scene:
    """What every kind shows: the feasible set, the optimum, the path, and the path over p.

    The given layers are drawn under those.
    """
    rows = Boundaries.of(run.problem)
    shared = feasible_set(rows, run.points), layers.optimum(run), layers.iterates(run)
    return with_p_path(stage(run, rows).plus(*under, *shared), run)


def least_norm(run: Run, *, bound: bool = True, support: bool = True) -> Scene:
    """`bound` is the ball at the lower bound, and `support` the supporting line at the optimum."""
    n, p = run.problem.n, run.problem.p
    radius = run.problem.objective(run.goal)
    scene = base(run).plus(
        objectives.current_level(run, f"{number(p)}-norm ball"),
        objectives.bound_level(run) if bound else Layer(),
        _support(run) if support else Layer(),
        layers.origin(n),
        include=np.vstack([np.eye(n), -np.eye(n)]) * radius if n <= 3 else [np.zeros(n)],
    )
    return replace(
        scene,
        caption="The smallest ball about 0 to reach the feasible set touches it at the optimum.",
    )


def quadratic(run: Run) -> Scene:
    shape = objectives.bowl(run.problem)
    centre = shape[0] if shape else None
    scene = base(run, objectives.contours(run)).plus(
        objectives.current_level(run),
        layers.point(centre, "data", name="unconstrained minimum"),
        nearby=[] if centre is None else [centre],
    )
    return replace(
        scene,
        caption="The lowest level set that reaches the feasible set touches it at the optimum.",
    )


def linear(run: Run) -> Scene:
    scene = base(run).plus(objectives.current_level(run), _objective_arrow(run))
    return replace(
        scene, caption="The objective improves along the arrow, and is constant across it."
    )


def scene_of(run: Run) -> Scene:
    """The scene of the run's kind. Fits and inequalities get their level curves."""
    own = {"min_norm": least_norm, "qp": quadratic, "lp": linear}.get(run.problem.kind)
    if own:
        return own(run)
    return base(run, objectives.contours(run)).plus(objectives.current_level(run))


def views(run: Run) -> list[View]:
    """The kind's view, named "region". A method's view of that name replaces it."""
    return [View("region", "Feasible set", lambda: scene_of(run).picture())]


def _support(run: Run) -> Layer:
    """The hyperplane that parts the optimal ball from the feasible set, once the run is there."""
    if run.optimum is None or not run.optimum.any() or run.problem.n == 1:
        return Layer()
    x, proof = run.optimum, run.result.certificate
    normal = dual_vector(x, run.problem.p)
    if isinstance(proof, Optimality) and proof.holds and proof.dual.residual is not None:
        # At a corner of the ball only the proof knows which of its normals parts the two.
        normal = proof.dual.residual
    elif not 1 < run.problem.p < np.inf:
        return Layer()

    def moving(space: Space, index: int) -> Marks:
        if np.abs(run.points[index] - x).max() > 1e-3 * np.abs(x).max():
            return []
        name = "supporting line" if space.dimension == 2 else "supporting plane"
        return space.hyperplane(normal, float(normal @ x), "cut", name=name)

    return Layer(moving=moving)


def _objective_arrow(run: Run) -> Layer:
    """The direction in which the objective improves. Its head is a handle."""
    problem = run.problem
    verb = "max" if problem.maximize else "min"
    label = short(f"{verb} {combination(problem.c, problem.names)}", "better")

    def ends(space: Space) -> tuple[Array, Array]:
        stride = space.stride(-problem.cost, 0.2)
        if problem.n != space.dimension:
            return run.goal, run.goal + stride
        # The tail does not depend on the objective, so that it stays put while the head is dragged.
        body = Boundaries.of(problem).region.clipped(space.box).vertices
        tail = body.mean(axis=0) if len(body) else space.box.mean(axis=1)
        return tail, tail + stride

    def handles(space: Space) -> list[Handle]:
        (a, b), (x, y) = (end.tolist() for end in ends(space))
        return [Handle("objective", (x, y), anchor=(a, b))] if problem.c.any() else []

    return Layer(lambda space: space.arrow(*ends(space), label=label), handles=handles)
