"""The projective method on any linear program.

The paper's algorithm is `_Run._iterate`. It assumes an interior start, a known optimum and a
bounded region, and the rest of this module stands in for those:

- A first phase loosens the violated inequalities by λ and runs the same iteration on min λ.
  It lands on λ = 0, or its multipliers show that the region is empty or flat.
- The potential is measured from a level: the best proved lower bound or, while that is missing
  or far off, a guess that is lowered whenever a step passes it.
- Until there is a bound the iterates may be running away, along a ray or a level direction.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from solvers.algorithms.projective import rounding
from solvers.algorithms.projective.details import Details
from solvers.algorithms.projective.region import Region
from solvers.algorithms.projective.transformation import (
    Centred,
    distances,
    guaranteed_factor,
    inscribed_radius,
    least_potential,
    potential,
)
from solvers.arrays import Array
from solvers.certificates import checked_farkas
from solvers.certificates.feasibility import Rows
from solvers.errors import ProblemError
from solvers.method import Settings, Steps
from solvers.problems import LinearProgram
from solvers.reductions.standard_form import StandardForm
from solvers.step import Ray, Step

# The step of the paper's analysis. A line search does at least as well.
_ALPHA = 0.5
# A slack under this share of its unit is on the boundary.
_INSIDE = 1e-10
_NO_PRECISION = "The iterate is as near the boundary as double precision allows."

# A part of the run gives the slacks to go on from, or the reason why the run ends.
_Part: TypeAlias = Generator[Step, None, Array | str]


def run(
    problem: LinearProgram, settings: Settings, alpha: float | None, optimum: float | None
) -> Steps:
    as_printed = optimum is not None and settings.x0 is not None
    method = _Run(problem, settings, alpha or (_ALPHA if as_printed else None), optimum)
    if as_printed:
        _require_interior(method.region.form, settings.x0)
    outcome = yield from method.first_phase()
    while not isinstance(outcome, str):
        outcome = yield from method.second_phase(outcome)
    return outcome


def _require_interior(form: StandardForm, x0: Any) -> None:
    advice = (
        "With optimum given, x0 must be strictly inside the region; leave out either one and a "
        "first phase finds a start."
    )
    z, c = form.slacks(x0), form.problem.constraints
    for j in np.flatnonzero(z <= _INSIDE * form.units)[:1]:
        row = form.rows[j]
        name = f"inequality {row + 1}" if row < len(c.b_ub) else f"the bound {form.names[j]} ≥ 0"
        raise ProblemError(f"x0 has slack {z[j] + 0.0:.3g} in {name}. {advice}")
    misses = c.A_eq @ x0 - c.b_eq
    for row in np.flatnonzero(np.abs(misses) > 1e-6 * (abs(c.A_eq) @ np.abs(x0)))[:1]:
        raise ProblemError(f"x0 misses equation {row + 1} by {abs(misses[row]):.3g}. {advice}")


@dataclass
class _Levels:
    """The values of c'z that the potential may be measured from."""

    target: float = math.nan
    """The optimum as given, or else a guess at it."""
    reach: float = 0.0
    """How far below the objective the last guess was put."""
    bound: float = -math.inf
    y: Array | None = None
    """The multipliers that prove the bound."""

    @property
    def current(self) -> float:
        return max(self.target, self.bound)

    def raise_bound(self, view: Centred) -> bool:
        excess = view.proved_excess()
        if not view.value - excess > self.bound:
            return False
        self.bound, self.y = view.value - excess, view.multipliers(excess)
        return True

    def guess(self, view: Centred) -> None:
        """Aim well beyond the ball around the simplex, and further each time."""
        self.reach = max(2 * self.reach, 4 * len(view.u) * float(np.linalg.norm(view.u)))
        self.target = view.value - self.reach


class _Run:
    def __init__(
        self, problem: LinearProgram, settings: Settings, alpha: float | None, optimum: float | None
    ) -> None:
        self.settings, self.alpha, self.optimum = settings, alpha, optimum
        self.region = Region(StandardForm(problem), settings.x0)
        self.iteration = 0
        self.ceiling: float | None = None

    def first_phase(self) -> _Part:
        """Find slacks that are all positive, turning inequalities into equations if need be."""
        x, phase = self.settings.x0, "start"
        tightened: tuple[str, ...] = ()
        while True:
            form = self.region.form
            z = rounding.nearest_solution(form, form.units if x is None else form.slacks(x))
            state = Details(form, z, tightened=tightened)
            if form.conflict is not None:
                yield self._step("finish", state, evidence=self.region.farkas(form.conflict))
                return "The equations disagree, but by too little to prove it."
            if (z > _INSIDE * form.units).all():
                yield self._step(phase, state)
                return z
            roomy = np.where(z > 0.01 * form.units, z, np.maximum(-z, 0.25 * form.units))
            state = replace(state, z=np.append(roomy, 1.0), loosening=roomy - z)
            yield self._step(phase, state)
            outcome = yield from self._remove_loosening(replace(state, tightened=()))
            if self.region.form is form or isinstance(outcome, str):
                return outcome
            x, phase = outcome, "reduce"
            tightened = _missing(form, self.region.form)

    def _remove_loosening(self, state: Details) -> _Part:
        """Minimise λ. Gives the slacks at λ = 0, or x if the region had to be tightened."""
        form, self.ceiling = state.form, None
        assert state.loosening is not None
        A = np.column_stack([form.A, -form.A @ state.loosening])
        cost = np.append(np.zeros(len(form.c)), 1.0)
        rows = Rows(form.problem.constraints)
        while state.z[-1] > 0:
            view = Centred(A, form.b, cost, state.z)
            y = view.multipliers(view.value)
            if found := rounding.vanishing_sum(form, np.append(-y @ form.A, y @ form.b)):
                y, positive = found
                if not positive[-1]:
                    x = self._point(state)
                    self.region = self.region.tightened(y, positive[:-1])
                    return x
                # A conflict that is too faint to prove may be clearer in a later iteration.
                if farkas := checked_farkas(rows, self.region.farkas(form.weights(y))):
                    yield self._step("finish", state, evidence=farkas)
            moved = yield from self._iterate(view, state, 0.0)
            if moved is None:
                return _NO_PRECISION
            state = moved
            yield self._step("step", state)
        return state.z[:-1]

    def second_phase(self, z: Array) -> _Part:
        """Minimise c'z. Gives slacks to start again from if inequalities were set aside."""
        form, levels, self.ceiling = self.region.form, _Levels(), None
        state = Details(form, z)
        if (line := self.region.falling_line()) is not None:
            return (yield from self._unbounded(state, line))
        # An objective that is the same everywhere gives no direction to step in.
        if pair := rounding.optimal_pair(form, z, np.zeros(len(form.b)), np.ones(len(z), bool)):
            yield self._finish(state, *pair)
            return "The objective is constant, but rounding leaves the proof short."
        if self.optimum is not None:
            levels.target = form.unstated(self.optimum)
        size = 0.0
        while True:
            view = Centred(form.A, form.b, form.c, state.z)
            raised = levels.raise_bound(view)
            if levels.y is None and state.centre is not None:
                if (ray := rounding.endless_direction(form, state.z, level=False)) is not None:
                    return (yield from self._unbounded(state, form.direction(ray)))
                if (flat := rounding.endless_direction(form, state.z, level=True)) is not None:
                    return (yield from self._set_aside(state, flat))
            if self.optimum is None and not levels.current < view.value:
                levels.guess(view)
                self.ceiling = None
            excess = view.value - levels.current
            size = size or excess
            if levels.y is not None:
                yield from self._try_finish(state, levels.y, excess, size)
            if complaint := self._fault_of_optimum(levels, view.value, size):
                return complaint
            level = levels.current if self.optimum is None else levels.target
            state = replace(state, level=form.stated(level), aim=self._aim(levels))
            moved = yield from self._iterate(view, state, level, raised and state.aim == "bound")
            if moved is None:
                return _NO_PRECISION
            state = moved
            y = view.multipliers(excess) if levels.y is None else levels.y
            yield self._step("step", state, dual=self.region.dual(y), check=True)

    def _iterate(
        self, view: Centred, state: Details, level: float, raised: bool = False
    ) -> Generator[Step, None, Details | None]:
        """Centre, project, and give the state after the step; None if no step can be made."""
        z, excess = view.z, view.value - level
        q = view.gradient(excess)
        if not (excess > 0 and q.max() > 0):
            return None
        self.iteration += 1
        height = potential(z, excess)
        self.ceiling = self.ceiling or height
        state = replace(state, centre=z, q=None, length=None)
        state = replace(state, potential=height, ceiling=self.ceiling)
        yield self._step("centre", state)
        if raised:
            yield self._step("bound", state)
        state = replace(state, q=q)
        condition = view.condition() if self.settings.detailed else math.nan
        yield self._step("project", state, condition=condition)

        first = state.loosening is not None
        alpha, radius = None if first else self.alpha, inscribed_radius(len(z))
        to_level, furthest = distances(q, excess, np.delete(q, -2) if first else q)
        if alpha is not None:
            length = alpha * radius
        elif to_level > furthest:
            length = least_potential(q, to_level, furthest)
        else:
            length = to_level if first else (to_level + furthest) / 2
        z = view.moved(q, length)
        landed = first and length == to_level
        if not (z[: len(z) - landed] > 0).all():
            return None
        if landed:
            z[-1] = 0.0
        self.ceiling *= guaranteed_factor(alpha or _ALPHA, len(z))
        excess = z[-1] if first else float(state.form.c @ z) - level
        height_after = potential(z, excess) if excess > 0 else None
        state = replace(state, potential=height_after, ceiling=self.ceiling)
        return replace(state, z=z, length=length / radius, searched=alpha is None)

    def _aim(self, levels: _Levels) -> Any:
        if self.optimum is not None:
            return "given"
        return "bound" if levels.bound >= levels.target else "guess"

    def _fault_of_optimum(self, levels: _Levels, value: float, size: float) -> str | None:
        if self.optimum is None:
            return None
        stated, margin = self.region.form.stated, 1e-9 * max(abs(size), abs(value))
        wrong = f"optimum = {self.optimum:.10g} is wrong"
        advice = "Leave it out and the method finds it."
        if value <= levels.target:
            return f"{wrong}: an interior point has objective {stated(value):.10g}. {advice}"
        if levels.bound > levels.target + margin:
            return f"{wrong}: no point does better than {stated(levels.bound):.10g}. {advice}"
        return None

    def _try_finish(
        self, state: Details, y: Array, excess: float, size: float
    ) -> Generator[Step, None, None]:
        """Jump to the optimal face once it shows; with the optimum given, only at the very end."""
        form, tol = state.form, self.settings.tol
        share = math.sqrt(tol) if self.optimum is None else 0.01 * tol
        if abs(excess) > share * max(size, abs(float(form.c @ state.z))):
            return
        if pair := rounding.optimal_pair(form, state.z, y, rounding.likely_face(form, state.z, y)):
            self.iteration += 1
            yield self._finish(state, *pair)

    def _finish(self, state: Details, z: Array, y: Array) -> Step:
        on_face = Details(state.form, z, centre=state.z)
        return self._step("finish", on_face, dual=self.region.dual(y), check=True)

    def _unbounded(self, state: Details, direction: Array) -> _Part:
        ray = Ray(self._point(state), self.region.ray(direction))
        yield self._step("finish", Details(state.form, state.z, centre=state.z), evidence=ray)
        return "A direction seems to improve the objective for ever, but it fails the check."

    def _set_aside(self, state: Details, level_direction: Array) -> _Part:
        self.region = self.region.relaxed(state.z, level_direction)
        form, z = self.region.form, state.z[level_direction == 0]
        yield self._step("reduce", Details(form, z, set_aside=_missing(state.form, form)))
        return z

    def _point(self, state: Details) -> Array:
        if state.loosening is None:
            return self.region.point(state.z)
        return self.region.point(state.z[:-1] - state.z[-1] * state.loosening)

    def _step(self, phase: str, state: Details, check: bool = False, **extra: Any) -> Step:
        return Step(self.iteration, phase, self._point(state), state, check=check, **extra)


def _missing(before: StandardForm, after: StandardForm) -> tuple[str, ...]:
    """The names of the slacks that have lost their columns."""
    gone = np.flatnonzero(~np.isin(before.rows, after.rows))
    return tuple(before.names[j] for j in gone)
