"""The projective method's second panel: the region as it looks from the iterate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ldlab.geometry import boxes
from ldlab.geometry.balls import ball_mesh
from ldlab.geometry.outlines import closed, compass
from ldlab.scenes.methods.lp_region import Drawn
from ldlab.scenes.methods.projective.warp import Chart, Stage, Warp, simplex_corners
from ldlab.scenes.model import Mark, Panel, Role, literal
from ldlab.scenes.space import BEYOND, Marks, Space
from ldlab.scenes.spaces import Solid
from solvers.arrays import Array

BALL = "inscribed ball"
LEVEL = "level aimed at"
DIRECTION = "projected direction"
CIRCLE = closed(compass(120))

_LETTERS = "ABCDEFGHJKLM"
_MOST_LABELS = 9
_MOST_TRAIL = 40
_OPENING = 3
_FACE_ROLES: dict[str, Role] = {"λ = 0": "active", "infinity": "guide"}
_MARGINS = {2: 0.09, 3: 0.01}


@dataclass(frozen=True, eq=False)
class _Outline:
    """A stage's region, clipped once. Its points are homogeneous slacks, for any chart to place."""

    marks: Marks
    corners: Array
    letters: list[tuple[str, Array, Role]]


class ImagePanel:
    def __init__(
        self, drawn: Drawn, warps: Sequence[Warp | None], grid: Array, whole: bool = True
    ) -> None:
        """`grid` is lines in the drawn variables. Without `whole` no simplex is drawn round."""
        self.drawn, self.steps, self.warps, self.whole = drawn, drawn.run.steps, warps, whole
        self.main = main_stage(warps)
        solid = self.main.dimension == 3 or (whole and self.main.n == 3)
        self.axes = 3 if solid else 2
        # No point of the simplex is as far as 1 from its centre.
        box = boxes.around(np.zeros(self.axes), 1.01)
        self.space = (Solid if solid else Space)(box, np.zeros(self.axes))
        self._grid = grid
        self._rows = drawn.run.problem.constraints.inequalities()
        self._first = {warp: index for index, warp in reversed(list(enumerate(warps)))}
        self._last = {warp: index for index, warp in enumerate(warps)}
        self._placed: dict[Warp, Array] = {}
        self._outlines: dict[Stage | Warp, _Outline] = {}
        self.chart, self._backdrop = cache(self._make_chart), cache(self._draw_backdrop)
        opening = [warp for warp in dict.fromkeys(warps) if warp and warp.stage is self.main]
        self._corners_of = cache(lambda n: simplex_corners(n, opening[:_OPENING] + opening[-1:]))

    def panel(self) -> Panel:
        return Panel(
            axes=("",) * self.axes,
            frame=self._frame,
            box=self._box,
            title=self._title(),
            ticks=(),
        )

    def letters(self, warp: Warp) -> list[tuple[str, Array, Role]]:
        """The corners that both panels name, with the role that each is drawn in."""
        if self.chart(warp).is_section or warp.stage.loosening is not None:
            return []
        return self._outline(warp).letters

    def _outline(self, warp: Warp) -> _Outline:
        chart = self.chart(warp)
        key = warp if chart.is_section else warp.stage
        if key not in self._outlines:
            self._outlines[key] = self._clip(chart)
        return self._outlines[key]

    def _title(self) -> str:
        n = self.main.n
        if self.whole and n <= self.axes:
            return f"Its image in the {('segment', 'triangle', 'tetrahedron')[n - 1]}"
        if self.main.dimension > self.axes:
            return f"Slice of its image (2 of {self.main.dimension} dimensions)"
        return f"Its image in a simplex with {n + 1} corners"

    def _box(self, index: int) -> Array:
        """The image fills the panel, and at a warp shares it with the image from before."""
        warp = self.warps[index]
        if warp is None:
            return self.space.box
        chart = self.chart(warp)
        cloud = chart.basis if chart.is_simplex else self._corners(warp)
        old = self._previous(warp) if self.steps[index].phase == "centre" else None
        if old is not None and not chart.is_simplex:
            cloud = np.vstack([cloud, self._corners(old)])
        margin = 0.12 if chart.is_section else _MARGINS[self.axes]
        return boxes.framing(np.vstack([cloud, np.zeros(self.axes)]), margin, 2 * warp.radius)

    def _previous(self, warp: Warp) -> Warp | None:
        """The warp before, if its picture can be laid over this one's."""
        first = self._first[warp]
        old = self.warps[first - 1] if first else None
        is_like = old is not None and old.stage is warp.stage and not self.chart(warp).is_section
        return old if is_like else None

    def _make_chart(self, warp: Warp) -> Chart:
        q, towards = self.steps[self._last[warp]].details.q, []
        if q is not None and len(q) == warp.stage.n + 1:
            towards.append(-q)
        if (optimum := self._optimum(warp.stage)) is not None:
            towards.append(warp.image(optimum)[0] - 1 / len(optimum))
        fits = self.whole and warp.stage.n <= self.axes
        return Chart.of(warp, self.axes, towards, self._corners_of(warp.stage.n) if fits else None)

    def _slacks(self, stage: Stage, points: Array) -> Array:
        G, h = (part[stage.form.rows] for part in self._rows)
        slacks = h - points @ G.T
        slacks[slacks < 1e-12 * (np.abs(h) + np.abs(points) @ np.abs(G).T)] = 0.0
        return np.column_stack([slacks, np.ones(len(points))])

    def _optimum(self, stage: Stage) -> Array | None:
        x = self.drawn.run.optimum
        return None if x is None or stage.loosening is not None else self._slacks(stage, x[None])[0]

    def _corners(self, warp: Warp) -> Array:
        if warp not in self._placed:
            self._placed[warp] = self.chart(warp).place(self._outline(warp).corners)
        return self._placed[warp]

    def _clip(self, chart: Chart) -> _Outline:
        space, stage = self.space, chart.warp.stage
        body = chart.region().clipped(space.box)
        names = [f"{literal(name)} = 0" for name in stage.form.names]
        names += ["λ = 0"] * (stage.loosening is not None) + ["infinity"]
        dimension = chart.directions.shape[1]
        faces = [(name, body.face(row)) for row, name in enumerate(names)]
        faces = [(name, face) for name, face in faces if len(face.vertices) == 2 == dimension]
        drawn = space.polytope(body, "feasible", name="feasible set")
        if self.axes == 3 and dimension > 1:
            drawn = drawn[:1] + space.line(body.edges(), "data")
        for name, face in faces:
            has_room = len(faces) <= _MOST_LABELS and not chart.is_simplex
            label = name if has_room or name == "λ = 0" else ""
            role = _FACE_ROLES.get(name, "constraint")
            drawn += space.line(face.vertices, role, label=label, hover=name)
        lifted = [replace(mark, points=chart.lift(mark.points)) for mark in drawn]
        if stage is self.main and stage.loosening is None and dimension == 2 and len(self._grid):
            lifted.append(Mark("line", "level", self._slacks(stage, self._grid)))
        corners = chart.lift(body.polygon() if dimension == 2 else body.vertices)
        return _Outline(lifted, corners, self._lettered(chart, corners))

    def _lettered(self, chart: Chart, corners: Array) -> list[tuple[str, Array, Role]]:
        """Names for the corners that are not at infinity, unless there are too many."""
        finite, optimum = corners[corners[:, -1] > 0], self._optimum(chart.warp.stage)
        if len(finite) > len(_LETTERS):
            return []
        # Going round from the left keeps each corner's letter while a constraint is dragged.
        across, up = chart.place(finite).T[:2]
        finite = finite[np.argsort(np.arctan2(up, across))]
        roles: list[Role] = ["data"] * len(finite)
        if optimum is not None:
            misses = np.abs(chart.place(finite) - chart.place(optimum)).max(axis=1)
            roles = ["optimum" if miss < 1e-5 else "data" for miss in misses]
        return list(zip(_LETTERS, finite, roles, strict=False))

    def _draw_backdrop(self, warp: Warp) -> Marks:
        """What stays through an iteration: simplex, region, ball, optimum and the path so far."""
        chart, space, outline = self.chart(warp), self.space, self._outline(warp)
        drawn = [replace(mark, points=chart.place(mark.points)) for mark in outline.marks]
        if chart.is_simplex:
            drawn += self._simplex(warp.stage, chart)
        if not chart.is_simplex or warp.stage.dimension == 2 < warp.stage.n:
            drawn += _ball(chart.directions, warp.radius)
        for letter, corner, role in self.letters(warp):
            drawn += space.points(chart.place(corner), role, label=letter)
        if (optimum := self._optimum(warp.stage)) is not None:
            drawn += space.points(chart.place(optimum), "optimum", name="optimum")
        return drawn + space.path(self._trail(warp), "iterate", name="iterate", opacity=0.35)

    def _simplex(self, stage: Stage, chart: Chart) -> Marks:
        corners, n = chart.basis, stage.n
        i, j = np.triu_indices(n + 1, 1)
        edges = np.stack([corners[i], corners[j], np.full_like(corners[i], np.nan)], axis=1)
        drawn = self.space.line(edges.reshape(-1, self.axes), "constraint", hover="the simplex")
        names = [*map(literal, stage.form.names), "λ"][:n]
        for corner, label in zip(corners, [*(f"{name} = ∞" for name in names), "0"], strict=True):
            drawn += self.space.points(corner, "guide", label=label)
        return drawn + _ball(np.eye(self.axes, n), chart.warp.radius)

    def _note(self, index: int, words: str) -> Marks:
        box = self._box(index)
        at = np.append(box[:-1].mean(axis=1), box[-1] @ [0.02, 0.98])
        return [Mark("text", "guide", at[None], label=words)]

    def _frame(self, index: int) -> Marks:
        warp, step = self.warps[index], self.steps[index]
        if warp is None:
            return self._note(index, "no interior point to centre")
        chart, details, space = self.chart(warp), step.details, self.space
        drawn = [*self._backdrop(warp)]
        if chart.is_section and self.main.dimension <= self.axes:
            drawn += self._note(index, f"slice ({self.axes} of {warp.stage.dimension} dimensions)")
        if step.phase == "centre":
            drawn += self._before(warp)
        if self.axes == 2 and details.level is not None:
            drawn += _level_line(chart, details.level)
        if details.q is not None:
            drawn += self._direction(chart, details.q, details.level, step.phase == "project")
        here = chart.place(np.append(details.z, 1.0))
        if chart.is_section and step.phase == "finish":
            return drawn
        if step.phase in ("step", "finish"):
            drawn += space.path(np.vstack([0 * here, here]), "iterate", name="iterate")
        label = "centre" if step.phase == "start" else ""
        return drawn + space.points(here, "iterate", name="iterate", label=label)

    def _trail(self, warp: Warp) -> Array:
        """The earlier iterates and this one, as this warp sees them. Lines stay straight."""
        chart, last = self.chart(warp), self._first[warp]
        past = [] if chart.is_section else self.warps[max(last - 4 * _MOST_TRAIL, 0) : last]
        past = [w for w in dict.fromkeys([*past, warp]) if w is not None and w.stage is warp.stage]
        return chart.place(np.array([w.point for w in past if w is not None]))

    def _before(self, warp: Warp) -> Marks:
        """The picture that the last step left, and how this warp has moved it."""
        if (old := self._previous(warp)) is None:
            return []
        space, was, now = self.space, self._corners(old), self._corners(warp)
        point = self.chart(old).place(warp.point)[0]
        drawn = space.points(point, "ghost", hover="before the warp")
        drawn += space.arrow(point, 0 * point, "cut", hover="the warp")
        if warp.stage.dimension <= 2:
            drawn += space.line(
                closed(was) if len(was) > 2 else was, "ghost", label="before the warp"
            )
        for tail, head in zip(was, now, strict=True):
            if np.linalg.norm(head - tail) > 0.15 * warp.radius and len(was) <= len(_LETTERS):
                drawn += space.arrow(tail, head, "trial")
        return drawn

    def _direction(self, chart: Chart, q: Array, level: float | None, fresh: bool) -> Marks:
        """−q out to the ball. Where the whole simplex is drawn, also what was projected."""
        warp, space = chart.warp, self.space
        scale = -warp.radius / np.linalg.norm(q)
        head = scale * q @ chart.basis
        drawn = space.arrow(0 * head, head, hover=DIRECTION, label="−q" * fresh)
        if fresh and chart.is_simplex and warp.stage.dimension < warp.stage.n:
            steepest = -_objective(warp, level) @ chart.basis
            steepest *= 1.8 * warp.radius / np.linalg.norm(steepest)
            drawn += space.arrow(0 * head, steepest, "trial", label="unprojected")
            drawn += space.line([steepest, head * (steepest @ head) / (head @ head)], "guide")
        return drawn


def main_stage(warps: Sequence[Warp | None]) -> Stage:
    """The stage that the panel is laid out for: the longest, and after the first phase."""
    stages = [warp.stage for warp in warps if warp is not None]
    return max(dict.fromkeys(stages), key=lambda s: (s.loosening is None, stages.count(s)))


def _objective(warp: Warp, level: float | None) -> Array:
    """(Dc, −level), whose product with y is 0 on the level. The first phase minimises λ."""
    form = warp.stage.form
    if level is None:
        return np.append(np.zeros(len(form.c)), [warp.z[-1], 0.0])
    return np.append(form.c * warp.z, -form.unstated(level))


def _level_line(chart: Chart, level: float) -> Marks:
    objective = _objective(chart.warp, level)
    a, b = normal = objective @ chart.basis
    length = np.hypot(a, b)
    if length <= 1e-3 * abs(objective.mean()):
        return []
    foot, along = -objective.mean() * normal / length**2, np.array([-b, a]) / length
    return [Mark("line", "bound", foot + np.outer([-BEYOND, BEYOND], along), LEVEL)]


def _ball(directions: Array, radius: float) -> Marks:
    """The ball about the centre, within the span of some orthonormal columns."""
    axes, dimension = directions.shape
    if dimension == 0:
        return []
    if dimension == 3:
        points, faces = ball_mesh(2.0)
        return [Mark("mesh", "ball", points, BALL, faces=faces, opacity=0.6, scale=radius)]
    if dimension == axes:
        return [Mark("area", "ball", CIRCLE, BALL, scale=radius)]
    unit = CIRCLE if dimension == 2 else np.array([[-1.0], [1.0]])
    return [Mark("line", "ball", radius * unit @ directions.T, BALL)]
