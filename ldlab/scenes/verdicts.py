"""Why a problem is infeasible or unbounded, drawn from its certificate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import nnls

from ldlab.geometry import boxes
from ldlab.geometry.polyhedra import Polyhedron
from ldlab.scenes import kinds, layers, objectives
from ldlab.scenes.boundaries import Boundaries
from ldlab.scenes.labels import combination, number
from ldlab.scenes.model import Picture, Table, View
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer, Scene
from ldlab.scenes.space import Marks, Space
from solvers.arrays import Array
from solvers.constraints import Constraints
from solvers.linalg.least_squares import shortest_solution
from solvers.step import Farkas, Ray

_MOST_LISTED = 8


def views(run: Run) -> list[View]:
    proof = run.result.certificate
    if isinstance(proof, Farkas):
        return [View("conflict", "The conflict", lambda: _conflict(run, proof))]
    if isinstance(proof, Ray):
        return [View("ray", "The ray", lambda: _ray(run, proof))]
    return []


def conflict_weights(constraints: Constraints, proof: Farkas) -> Array:
    """A weight for each row of `Boundaries.of`, under which they add up to 0 ≤ a negative number.

    Only rows that the conflict cannot do without have one, and the least has size 1.
    """
    c, region = constraints, Polyhedron.feasible(constraints)
    ub = np.zeros(len(c.b_ub)) if proof.ub is None else proof.ub
    eq = np.zeros(len(c.b_eq)) if proof.eq is None else proof.eq
    pull = np.zeros(c.n) if proof.bounds is None else proof.bounds
    weights = np.r_[ub, np.maximum(np.r_[-pull[c.with_lower], pull[c.with_upper]], 0.0), eq]
    weights = _irreducible(region, weights)
    return weights / np.abs(weights[weights != 0]).min()


def _irreducible(region: Polyhedron, weights: Array) -> Array:
    """A proof from the interior may weigh every row. One with independent rows weighs fewest."""
    used = np.flatnonzero(weights)
    terms = weights[used] * np.vstack([region.A[used].T, region.b[used]])
    sizes = np.abs(terms).sum(axis=1, keepdims=True)
    terms /= np.where(sizes > 0, sizes, 1.0)
    target = np.append(np.zeros(len(terms) - 1), terms[-1].sum())
    try:
        shares, miss = nnls(terms, target)
    except RuntimeError:
        return weights
    shares[shares * np.abs(terms).max(axis=0) < 1e-12 * abs(target[-1])] = 0
    fewer = np.zeros(len(weights))
    fewer[used] = shares * weights[used]
    return fewer if miss <= 1e-9 * abs(target[-1]) else weights


def _conflict(run: Run, proof: Farkas) -> Picture:
    rows = Boundaries.of(run.problem)
    weights = conflict_weights(run.problem.constraints, proof)
    guilty = np.flatnonzero(weights).tolist()
    # Each row turned so that it reads ≤ in the proof; an equation may enter either way round.
    signs = np.sign(weights[guilty])
    A, b = rows.region.A[guilty] * signs[:, None], rows.region.b[guilty] * signs
    total = number(float(weights @ rows.region.b))
    if not A.any():
        scene = kinds.scene_of(run)
        return scene.picture(
            f"One constraint reads {rows.relations[guilty[0]]}, whatever the point."
        )
    if run.problem.n > 3:
        return _along_one_row(run, rows, weights, total)
    middle, feet = _middle(A, b, run.goal)

    def fixed(space: Space) -> Marks:
        drawn: Marks = []
        gap = space.clipped(Polyhedron.of(-A, -b))
        for place, (row, foot) in enumerate(zip(guilty, feet, strict=True)):
            style = {"name": "in conflict", "hover": rows.relations[row]}
            style["label"] = f"{rows.labels[row]}  (× {number(weights[row], 3)})"
            if space.dimension == 3:
                # Whole planes would hide one another, so only the gap between them is drawn.
                face = gap.face(place)
                drawn += space.polytope(face, "violated", **style, opacity=0.6)
                foot = face.vertices.mean(axis=0) if len(face.vertices) else foot
            else:
                drawn += rows.draw(space, row, "violated", **style)
            if not rows.region.equal[row]:
                drawn += space.arrow(foot, foot + space.stride(space.across(-A[place]), 0.1))
                if space.dimension == 2:
                    name = "side that each allows"
                    drawn += space.halfspace(A[place], b[place], "feasible", name=name, opacity=0.6)
        for row in np.flatnonzero(weights == 0).tolist() if space.dimension == 2 else ():
            label = rows.labels[row] if len(rows) <= _MOST_LISTED else ""
            drawn += rows.draw(space, row, "constraint", opacity=0.5, label=label)
        return drawn

    scene = replace(kinds.stage(run, rows), goal=middle, height=None, region=None).plus(
        Layer(fixed, handles=rows.handles),
        layers.iterates(run),
        include=middle + 2.5 * (feet - middle),
        nearby=_crossings(A, b),
    )
    return scene.picture(f"Written with ≤ and weighted as shown, these add up to 0 ≤ {total}.")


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


def _along_one_row(run: Run, rows: Boundaries, weights: Array, total: str) -> Picture:
    """The left side of one row is held down by that row, and pushed up by the sum of the others."""
    A, b, names = rows.region.A, rows.region.b, run.problem.names
    guilty = np.flatnonzero(weights).tolist()
    one = max(guilty, key=lambda row: np.count_nonzero(A[row]))
    way = np.sign(A[one][A[one] != 0][0])
    side = np.array([way * np.sign(weights[one])])
    own = way * b[one]
    forced = own - way * (weights @ b) / weights[one]
    axis = combination(way * A[one], names)
    axis = axis if len(axis) <= 60 else f"the left side of {rows.labels[one]}"

    def fixed(space: Space) -> Marks:
        drawn: Marks = []
        for normal, end, who in ((side, own, rows.labels[one]), (-side, forced, "the others")):
            offset, at = float(normal[0] * end), np.array([end])
            label = who if end == own else f"{who}: {'≤' if normal[0] > 0 else '≥'} {number(end)}"
            drawn += space.halfspace(normal, offset, "feasible", name="side that each allows")
            drawn += space.hyperplane(normal, offset, "violated", name="in conflict", label=label)
            drawn += space.arrow(at, at + space.stride(-normal, 0.1))
        return drawn

    track = run.points @ (way * A[one])[:, None]
    ends = [np.array([1.5 * near - 0.5 * far]) for near, far in ((own, forced), (forced, own))]
    scene = Scene(track, [axis], [Layer(fixed), layers.path(track)], ends[0], include=ends)
    lines = [(number(weights[row], 4), _as_added(rows, row, names)) for row in guilty]
    if len(lines) > _MOST_LISTED:
        lines[_MOST_LISTED - 1 :] = [("…", f"and {len(lines) - _MOST_LISTED + 1} more")]
    table = Table(("weight", "constraint"), [*lines, ("sum", f"0 ≤ {total}")], lit_row=len(lines))
    caption = "One constraint bounds this sum, and the others together force it past that bound."
    return replace(scene.picture(caption), table=lambda index: table)


def _as_added(rows: Boundaries, row: int, names: Sequence[str]) -> str:
    region = rows.region
    sense = "=" if region.equal[row] else "≤"
    return f"{combination(region.A[row], names)} {sense} {number(region.b[row])}"


def _ray(run: Run, proof: Ray) -> Picture:
    problem, start, direction = run.problem, run.goal, proof.direction
    first = problem.objective(start)
    rate = float(direction @ (problem.c if problem.kind == "lp" else problem.q))
    # With two variables the objective's arrow is a handle. Otherwise it would lie on the ray.
    is_plain = problem.kind == "lp" and problem.n != 2
    plain = kinds.linear(run, arrow=False) if is_plain else kinds.scene_of(run)
    far = start + plain.space.stride(direction, 1.0)

    def fixed(space: Space) -> Marks:
        stride = 0.9 * (far - start)
        if problem.n == space.dimension:
            stride = 0.88 * boxes.exit_times(space.box, start, direction) * direction
        drawn = space.ray(start, direction, "direction")
        drawn += space.arrow(start, start + stride, name="ray", label="without end")
        for level in _round_levels(first, first + 0.85 * rate * np.linalg.norm(stride)):
            x = start + (level - first) / rate * direction
            drawn += space.points(x, "trial", name="objective", label=number(level, 7))
            if problem.n == 2:
                drawn += objectives.level_set(space, problem, level, "level", x + stride)
        return drawn

    scene = plain.plus(Layer(fixed, on_top=True), include=[start, far])
    change = "rises" if rate > 0 else "falls"
    return scene.picture(
        f"The ray stays feasible, and the objective {change} by {number(abs(rate))} "
        "for each unit of its length."
    )


def _round_levels(first: float, last: float) -> Array:
    """Up to four round numbers from a little after the first to the last."""
    if first == last:
        return np.zeros(0)
    low, high = sorted((first + 0.1 * (last - first), last))
    steps = 10 ** np.floor(np.log10((high - low) / 4)) * np.array([1, 2, 5, 10])
    step = steps[np.argmax(4 * steps > high - low)]
    return step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)
