"""The feasible set, less what keeps the projective method from working on it.

The method needs a point with every slack positive, and multipliers with every reduced cost
positive. An inequality that holds with equality everywhere rules out the first, and becomes an
equation. One that can be left behind at no cost, along a level direction, rules out the second,
and is set aside. A `Region` remembers why, so that it can repair answers on the way back.
"""

from dataclasses import dataclass, replace

import numpy as np

from solvers.arrays import Array, Indices, Mask
from solvers.constraints import Dual
from solvers.reductions.standard_form import StandardForm
from solvers.step import Farkas


@dataclass(frozen=True, eq=False)
class _Escape:
    """A level direction, the inequalities that it leaves behind, and the slack to keep in them."""

    direction: Array
    rows: Indices
    clearance: Array


@dataclass(frozen=True, eq=False)
class Region:
    form: StandardForm
    anchor: Array | None
    """The point that sets x along lines in the feasible set."""
    pinches: tuple[tuple[Array, Indices], ...] = ()
    """Weights that add constraints up to 0 ≤ 0, and the inequalities that they prove tight."""
    escapes: tuple[_Escape, ...] = ()

    def tightened(self, y: Array, columns: Mask) -> "Region":
        """The region with these slacks held at 0, as the multipliers y prove that they are."""
        form, rows = self.form, self.form.rows[columns]
        tight = form.tight.copy()
        tight[rows] = True
        smaller = StandardForm(form.problem, tight, form.ignored)
        return replace(self, form=smaller, pinches=(*self.pinches, (form.weights(y), rows)))

    def relaxed(self, z: Array, level_direction: Array) -> "Region":
        """The region without the inequalities whose slacks grow along the direction."""
        form, grows = self.form, level_direction > 0
        ignored = form.ignored.copy()
        ignored[form.rows[grows]] = True
        clearance = np.minimum(z, form.units)[grows]
        escape = _Escape(form.direction(level_direction), form.rows[grows], clearance)
        larger = StandardForm(form.problem, form.tight, ignored)
        return replace(self, form=larger, escapes=(*self.escapes, escape))

    def point(self, z: Array) -> Array:
        G, h = self.form.G, self.form.h
        x = self.form.point(z, self.anchor)
        for escape in reversed(self.escapes):
            lacking = escape.clearance - (h - G @ x)[escape.rows]
            x = x + escape.direction * (lacking / -(G[escape.rows] @ escape.direction)).max()
        return x

    def ray(self, direction: Array) -> Array:
        """A ray of the standard form, as a direction of x, turned away from what was set aside."""
        for escape in reversed(self.escapes):
            G = self.form.G[escape.rows]
            needed = (G @ direction / -(G @ escape.direction)).max(initial=0.0)
            direction = direction + 2 * needed * escape.direction
        return direction

    def falling_line(self) -> Array | None:
        """A direction that changes none of the remaining slacks and improves the objective."""
        line, cost = self.form.falling_line, self.form.problem.cost
        if line is None or not self.escapes:
            return line
        # A direction was taken as level to within rounding; what it keeps of a slope is no ray.
        ray = self.ray(line)
        return line if cost @ ray < -1e-9 * np.abs(cost) @ np.abs(ray) else None

    def dual(self, y: Array) -> Dual:
        return self.form.dual(self._signed(self.form.multipliers(y)))

    def farkas(self, weights: Array) -> Farkas:
        return self.form.farkas(self._signed(weights))

    def _signed(self, weights: Array) -> Array:
        """The same proof, with no negative weight on an inequality held as an equation."""
        for pinch, rows in reversed(self.pinches):
            weights = weights + pinch * (-weights[rows] / pinch[rows]).max(initial=0.0)
        return weights
