"""The projective method: the user's region beside its image in the simplex, and the potential."""

from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from ldlab.geometry import boxes
from ldlab.geometry.polyhedra import Polyhedron
from ldlab.scenes import objectives
from ldlab.scenes.labels import number
from ldlab.scenes.methods.lp_region import Drawn
from ldlab.scenes.methods.projective.image import (
    BALL,
    CIRCLE,
    DIRECTION,
    LEVEL,
    ImagePanel,
    main_stage,
)
from ldlab.scenes.methods.projective.warp import Stage, Warp, simplex_corners, warps_of
from ldlab.scenes.model import Mark, Panel, Picture, Role, Table, View, literal
from ldlab.scenes.run import Run
from ldlab.scenes.scene import Layer, Scene
from ldlab.scenes.space import Marks, Space
from solvers.arrays import Array

_MOST_COLUMNS = 8
_GRID_LINES = 10
# Corners further off than this many views would shrink the path to nothing.
_CORNERS_WITHIN = 3.0
# Unless they are all there are: the picture is about the region as a whole.
_POLYGON_WITHIN = 15.0
_GAP = (np.nan, np.nan)


def views(run: Run) -> list[View]:
    if not run.result.steps:
        return []
    pictures = _Pictures(run)
    if not any(pictures.warps):
        return []
    found = [View("simplex", "In the simplex", lambda: pictures.side_by_side(whole=True))]
    stage = main_stage(pictures.warps)
    if (stage.n, stage.dimension) == (3, 2):
        found.append(View("flat", "Face on", lambda: pictures.side_by_side(whole=False)))
    if any(step.details.potential for step in run.steps):
        found.append(View("potential", "Potential", pictures.potential))
    return found


class _Pictures:
    def __init__(self, run: Run) -> None:
        self.drawn = Drawn.of(run)
        self.run = self.drawn.run
        self.warps = warps_of(self.run.steps, self.drawn.variables)
        # Read backwards, so that each warp keeps the point of its first step.
        self._centres = dict(zip(self.warps[::-1], self.run.points[::-1], strict=True))
        self._inequalities = self.run.problem.constraints.inequalities()
        self._level = lru_cache(maxsize=2)(self._draw_level)
        self._in_region = lru_cache(maxsize=2)(self._draw_in_region)

    def side_by_side(self, whole: bool) -> Picture:
        image = ImagePanel(self.drawn, self.warps, self._grid, whole)
        caption = "The ball is round in the simplex, and an ellipse in the region."
        if self.run.problem.n in (1, 3):
            caption = "The ball is round in the simplex, and squeezed by the walls in the region."
        if self._fills_wedge(image.main):
            caption = (
                "The ball touches the triangle's side at infinity, so pulls back to a parabola."
            )
        right = replace(image.panel(), weight=1.1 if image.axes > self.run.problem.n else 0.92)
        picture = self._beside_region(right, caption, image)
        fits = all(warp.stage.n < _MOST_COLUMNS for warp in self.warps if warp)
        return replace(picture, table=self._table if fits else None)

    def potential(self) -> Picture:
        caption = (
            "Each step cuts the potential by at least a fixed factor. A better bound drops it "
            "straight down; a new guess or phase starts it afresh."
        )
        return self._beside_region(_potential_panel(self.run), caption, None)

    def _beside_region(self, right: Panel, caption: str, image: ImagePanel | None) -> Picture:
        @lru_cache(maxsize=4)
        def letters(space: Space, stage: Stage) -> Marks:
            warp = next(warp for warp in self.warps if warp and warp.stage is stage)
            named = self._corners(image, warp) if image else []
            return [m for letter, x, role in named for m in space.points(x, role, label=letter)]

        def lettered(space: Space, index: int) -> Marks:
            warp = self.warps[index]
            return letters(space, warp.stage) if warp else []

        grid = Layer(lambda space: space.line(self._grid, "level") if image else [])
        scene = self._scene(grid, Layer(moving=self._moving), Layer(moving=lettered))
        alone = scene.picture(caption + self.drawn.note)
        left = replace(alone.panels[0], title=alone.panels[0].title or "The region", weight=1.0)
        if image and image.main.n > 3:
            # The image is lined up with the user's axes, so both are seen from one side.
            right = replace(right, azimuth=left.azimuth)
        return Picture([left, right], alone.caption)

    def _scene(self, *layers: Layer) -> Scene:
        """All of the region is in view if it can be, since all of its image is."""
        scene = self.drawn.scene(
            self.run.steps[0].details.form, *layers, labelled=self.run.problem.n != 3
        )
        return scene.halved().plus(include=self._nearby_corners, focus=self._ball_ends)

    @cached_property
    def _nearby_corners(self) -> Array:
        if self.run.problem.n not in (2, 3):
            return self.run.points[:0]
        box = self.drawn.scene(None).space.box
        region = Polyhedron.feasible(self.run.problem.constraints)
        body = region.clipped(boxes.enlarged(box, _POLYGON_WITHIN))
        near = boxes.within(boxes.enlarged(box, _CORNERS_WITHIN), body.corners)
        return body.corners if len(body.corners) == len(body.vertices) else body.corners[near]

    def _corners(self, image: ImagePanel, warp: Warp) -> list[tuple[str, Array, Role]]:
        def placed(corner: Array) -> Array:
            change = corner[:-1] / corner[-1] - warp.z
            return self._centres[warp] + warp.stage.moves(change[:, None])[:, 0]

        return [(letter, placed(corner), role) for letter, corner, role in image.letters(warp)]

    @cached_property
    def _grid(self) -> Array:
        """Squared paper on a two-dimensional region, to show what the warp does to it."""
        problem = self.run.problem
        if problem.n != 2 or main_stage(self.warps).dimension != 2:
            return np.zeros((0, problem.n))
        G, h = self._inequalities
        return _squares(G, h, self._scene().space.box)

    def _ball_ends(self, index: int) -> Array:
        warp = self.warps[index]
        if warp is None:
            return self.run.points[:0]
        shift, axes = warp.ellipsoid
        x, half = self._centres[warp], np.diag(np.linalg.norm(axes, axis=1))
        ends = shift + np.vstack([half, -half])
        # A long ellipse is followed only as far as the step's own surroundings.
        reach = 3 * np.abs(self.run.goal - x).max()
        return x + np.clip(ends, -reach, reach)

    def _moving(self, space: Space, index: int) -> Marks:
        warp, step = self.warps[index], self.run.steps[index]
        if warp is None:
            return []
        details, x = step.details, self._centres[warp]
        drawn = [*self._in_region(space, warp)]
        if details.level is not None and space.dimension == 2:
            drawn += self._level(space, details.level)
        if details.q is not None:
            offset = -warp.radius * details.q / np.linalg.norm(details.q)
            head = x + warp.stage.moves(warp.pulled_back(offset[:, None]))[:, 0]
            drawn += space.arrow(x, head, hover=DIRECTION)
        return drawn

    def _draw_level(self, space: Space, level: float) -> Marks:
        return objectives.level_set(space, self.run.problem, level, "bound", self.run.goal, LEVEL)

    def _draw_in_region(self, space: Space, warp: Warp) -> Marks:
        """The ball pulled back and, in the first phase, the boundaries where λ has put them."""
        x, stage = self._centres[warp], warp.stage
        G, h = (part[stage.form.rows] for part in self._inequalities)
        if self._fills_wedge(stage):
            changes = warp.pulled_back(warp.radius * simplex_corners(2) @ CIRCLE.T)
            return [Mark("area", "ball", x - np.linalg.solve(G, changes).T, BALL)]
        if stage.dimension == len(x) == 2:
            changes = warp.pulled_back(warp.radius * warp.plane @ CIRCLE.T)
            drawn = [Mark("area", "ball", x + stage.moves(changes).T, BALL)]
        else:
            shift, axes = warp.ellipsoid
            drawn = space.ellipsoid(x + shift, axes, "ball", name=BALL)
        if stage.loosening is not None and len(x) <= 2:
            for row in np.flatnonzero(stage.loosening):
                moved = h[row] + warp.z[-1] * stage.loosening[row]
                drawn += space.hyperplane(G[row], moved, "cut", name="loosened")
        return drawn

    def _fills_wedge(self, stage: Stage) -> bool:
        """Whether the simplex is a triangle, and the image of the wedge between two boundaries."""
        G = self._inequalities[0][stage.form.rows]
        return stage.n == 2 and G.shape == (2, 2) and np.linalg.matrix_rank(G) == 2

    def _table(self, index: int) -> Table | None:
        warp, details = self.warps[index], self.run.steps[index].details
        if warp is None:
            return None
        slacks = np.append(details.z, 1.0)
        names = [*map(literal, details.form.names), "λ"][: warp.stage.n]
        rows = [
            ["slacks, and 1", *(number(value, 3) for value in slacks)],
            ["in the simplex", *(number(value, 3) for value in warp.image(slacks)[0])],
        ]
        return Table(["", *names, ""], rows)


def _squares(G: Array, h: Array, box: Array) -> Array:
    """Lines at round values of each variable, cut to Gx ≤ h, with a row of NaN after each."""
    sides = boxes.sides(box)
    rough = (sides if sides.max() > 5 * sides.min() else np.full(2, sides.max())) / _GRID_LINES
    pieces = [np.zeros((0, 2))]
    for axis, (low, high) in enumerate(boxes.enlarged(box, 2.5)):
        power = 10 ** np.floor(np.log10(rough[axis]))
        spacing = power * min((1, 2, 5, 10), key=lambda k: abs(np.log(k * power / rough[axis])))
        across, along, far = G[:, axis], G[:, 1 - axis], boxes.enlarged(box, 1e3)[1 - axis]
        for value in spacing * np.arange(np.ceil(low / spacing), high / spacing):
            room = h - across * value
            start = (room[along < 0] / along[along < 0]).max(initial=far[0])
            end = (room[along > 0] / along[along > 0]).min(initial=far[1])
            if start < end and (room[along == 0] > 0).all():
                pieces.append(np.roll([[value, start], [value, end], _GAP], axis, axis=1))
    return np.vstack(pieces)


def _potential_panel(run: Run) -> Panel:
    """The potential before and after each step, under the most that theory allows it to be."""
    heights: list[tuple[float, float]] = []
    ceilings: list[tuple[float, float]] = []
    reveal: list[int] = []
    shown = {}
    for index, step in enumerate(run.steps):
        details = step.details
        if details.potential is None:
            continue
        at = step.iteration - (step.phase != "step")
        shown[index] = np.array([[at, details.potential]])
        if heights and heights[-1] == (at, details.potential):
            continue
        if step.phase == "centre" and details.ceiling == details.potential and heights:
            heights, ceilings, reveal = [*heights, _GAP], [*ceilings, _GAP], [*reveal, index]
        heights.append((at, details.potential))
        ceilings.append((at, details.ceiling))
        reveal.append(index)

    def frame(index: int) -> Marks:
        return [Mark("points", "iterate", shown[index])] if index in shown else []

    fixed = [
        Mark("line", "cut", np.array(ceilings), "guaranteed", label="guaranteed"),
        Mark("line", "level", np.array(heights)),
        Mark("path", "iterate", np.array(heights), hover="potential", reveal=reveal),
    ]
    title = "The potential and its guaranteed fall"
    return Panel(("iteration", "potential"), fixed, frame, title=title, equal=False, log_y=True)
