"""The iteration of section 5.2, with the centring that keeps it from jamming."""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from solvers.algorithms.cutting_plane.bounds import Bound, Watch
from solvers.algorithms.cutting_plane.centring import Lens, flat_minimum
from solvers.algorithms.cutting_plane.direction import Heading, heading
from solvers.algorithms.cutting_plane.region import Region
from solvers.algorithms.cutting_plane.stages import Cut, Stage, Start
from solvers.algorithms.cutting_plane.start import moved_inside, searches
from solvers.arrays import Array
from solvers.constraints import Dual
from solvers.linalg.nearest_point import UNPROVED_CONFLICT, HalfSpaces, nearest_point
from solvers.method import Settings, Steps
from solvers.norms import dual_vector, norm
from solvers.problems import MinNorm
from solvers.step import Step

_ROUNDING = "The steps have shrunk to rounding."
# Rows within this many strides of y are tried in the lower bound.
_NEAR = 10
_MOST_HALVINGS = 60


def run(problem: MinNorm, settings: Settings, variant: str, delta: float, eta: float) -> Steps:
    found = yield from _start(problem, settings.x0)
    if found is None:
        return UNPROVED_CONFLICT
    region, source = found
    options = _Options(variant == "centred", delta, eta, settings.detailed)
    return (yield from _Iteration(region, problem.p, options).steps(source))


def _start(
    problem: MinNorm, given: Array | None
) -> Generator[Step, None, tuple[Region, Array] | None]:
    """Step 0. It returns the region and an interior point, or None if there is no such point."""
    rows, equations = HalfSpaces(problem.constraints), len(problem.constraints.b_eq)
    for search in searches(rows, equations):
        region = search.region
        implicit = int(region.fixed.sum()) - 2 * equations
        details = Start("no-interior", implicit, region.along.shape[1])
        if search.interior is not None:
            y = search.interior if given is None else moved_inside(region, given, search.interior)
            if given is None:
                details = replace(details, outcome="found")
            elif norm(y - given) <= 1e-12 * norm(given):
                details = replace(details, outcome="given")
            else:
                details = replace(details, outcome="moved", given=given)
            yield Step(0, "start", y, details, Dual())
            return region, y
        here = region.foot if given is None else given
        if search.conflict:
            proof = nearest_point(rows)
            evidence = rows.farkas(proof.weights) if proof.empty else None
            yield Step(0, "start", here, replace(details, outcome="conflict"), evidence=evidence)
        elif implicit:
            yield Step(0, "start", here, details, check=False)
    return None


@dataclass(frozen=True)
class _Options:
    centred: bool
    delta: float
    eta: float
    detailed: bool


class _Iteration:
    def __init__(self, region: Region, p: float, options: _Options) -> None:
        self.region, self.p, self.options = region, p, options
        self.bound, self.watch = Bound(region, p), Watch(p)
        self.target, normal = flat_minimum(region.foot, region.along, p)
        self.bound.offer(np.zeros(len(region.c)), normal)
        self.k = 0

    def steps(self, source: Array) -> Steps:
        cuts: tuple[Cut, ...] = ()
        while True:
            self.k += 1
            stage = self._ray(source, cuts)
            yield Step(self.k, "ray", stage.y, stage, self.region.rows.dual(self.bound.weights))
            if reason := self._obstacle(stage):
                return reason
            stage = self._cut(stage)
            yield self._step("cut", stage.y, stage)
            stage = yield from self._slide(stage)
            if self.options.centred:
                step = self._centre(stage)
                if step is None:
                    return _ROUNDING
                yield step
                source = step.x
            elif stage.z is None:
                return "The method jammed: it found no direction along the cut that leads inside."
            else:
                source = stage.z
            cuts = stage.cuts

    def _step(self, phase: str, y: Array, stage: Stage) -> Step:
        return Step(self.k, phase, y, stage, check=False)

    def _ray(self, source: Array, cuts: tuple[Cut, ...]) -> Stage:
        """Step 1: as far towards the origin as the constraints allow, (5.7) to (5.9)."""
        region = self.region
        y = region.towards(source, self.target)
        active = region.active(y)
        self.watch.add(y)
        self.bound.offer_rows(y, active)
        if not self.options.centred and self.k > 1:
            self.bound.offer_rows(y, region.slack(y) <= _NEAR * self.watch.stride)
        rho = norm(y - self.target) / (norm(source - self.target) or 1.0)
        return Stage(source, self.target, y, int(active.sum()), cuts, rho=rho, kept=len(cuts))

    def _obstacle(self, stage: Stage) -> str | None:
        if stage.rho == 0 or self.watch.is_closed(self.bound.value):
            return _ROUNDING
        if self.options.centred:
            return _ROUNDING if self.watch.has_stopped_falling else None
        return self.watch.jam_message() if self.watch.has_jammed(self.bound.value) else None

    def _cut(self, stage: Stage) -> Stage:
        """Steps 3 and 4: add the cut, and drop those whose own point it removes, (5.19)."""
        cut = Cut(self.k, stage.y, dual_vector(stage.y, self.p))
        dropped = tuple(old for old in stage.cuts if cut.normal @ old.point > cut.level)
        cuts = (*(old for old in stage.cuts if old not in dropped), cut)
        return replace(stage, cuts=cuts, dropped=dropped, kept=len(cuts))

    def _slide(self, stage: Stage) -> Generator[Step, None, Stage]:
        """Steps 2 and 5: find a direction along the cut, and go part of the way to the far side."""
        y, normal = stage.y, stage.cuts[-1].normal
        found = heading(self.region, self.region.active(y), normal, self.options.eta)
        if found is None:
            yield self._step("direction", y, stage)
            return stage
        d = self._direction(stage, found)
        reach, blocked = self._reach(stage, d / norm(d), norm(d))
        stride = self.options.delta * reach
        end, z = y + reach * d / norm(d), y + stride * d / norm(d)
        stage = replace(stage, direction=d, rule=found.rule, end=end, blocked=blocked)
        yield self._step("direction", y, stage)
        stage = replace(stage, z=z, stride=stride)
        yield self._step("step", z, stage)
        return stage

    def _direction(self, stage: Stage, found: Heading) -> Array:
        """From y to where the line from y⁰ to e crosses the cut, (5.50)."""
        normal = stage.cuts[-1].normal
        height, rise = float(normal @ (stage.y - self.target)), float(normal @ found.e)
        # (5.43): e is halved until it is on the origin's side of the cut.
        sigma = 0.5 ** math.ceil(math.log2(rise / height)) if rise > height > 0 else 1.0
        if not (stage.rho < 1 and height > 0):
            return found.along
        return (1 - stage.rho) * height / (height - stage.rho * sigma * rise) * sigma * found.along

    def _reach(self, stage: Stage, unit: Array, length: float) -> tuple[float, bool]:
        """The length of λd (5.21), and whether a constraint or an older cut decided it."""
        region, y, older = self.region, stage.y, stage.cuts[:-1]
        rates = np.concatenate([region.B @ unit, [cut.normal @ unit for cut in older]])
        slack = np.concatenate([region.slack(y), [cut.level - cut.normal @ y for cut in older]])
        blocks = (rates > 1e-12) & (slack > 0)
        room = float((slack[blocks] / rates[blocks]).min(initial=math.inf))
        # On one flat side of the set, the optimum would be this far away.
        sine = -(region.B[region.active(y)] @ unit).max(initial=-1.0)
        useful = sine * norm(y - self.target)
        if math.isinf(room):
            # λ is arbitrary. The paper's 1 is kept within a range, because d shrinks with 1 − ρ.
            return float(np.clip(length, useful / 2, 2 * useful)), False
        if self.options.centred and room > 4 * useful:
            return 4 * useful, False
        return room, True

    def _centre(self, stage: Stage) -> Step | None:
        """Newton steps to the centre of what is feasible and inside the ball through y."""
        entered = self._enter(stage)
        if entered is None:
            return None
        lens, inside = entered
        centre = lens.centre(inside)
        self.bound.offer(centre.weights, centre.normal)
        count = len(centre.trail) - 1
        stage = replace(stage, trail=centre.trail, radius=lens.radius, newton_steps=count)
        condition = float(np.linalg.cond(centre.system)) if self.options.detailed else math.nan
        return replace(self._step("centre", centre.y, stage), condition=condition)

    def _enter(self, stage: Stage) -> tuple[Lens, Array] | None:
        """The lens, and a point inside it."""
        region, y = self.region, stage.y
        lens = Lens(region.B, region.c, region.along, norm(y, self.p), self.p)
        if stage.z is not None:
            # z is outside the ball, but a segment from y to below the cut starts inside it.
            move = (stage.z + region.towards(stage.z, self.target)) / 2 - y
            for _ in range(_MOST_HALVINGS):
                if lens.contains(y + move) and lens.contains(y + move / 2):
                    return lens, y + move / 2
                move = move / 2
        # Without a direction, the ball through the start of the ray serves.
        lens, inside = replace(lens, radius=norm(stage.source, self.p)), (y + stage.source) / 2
        return (lens, inside) if lens.contains(inside) else None
