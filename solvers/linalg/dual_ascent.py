"""The iteration that Bahi's three algorithms share: the p-distance from 0 to a convex set K.

A vector y with ‖y‖_q = 1 and ⟨y, v⟩ ≥ β for all v in K proves that the distance is at least β:
the plane ⟨y, v⟩ = β separates K from the p-ball of radius β, which it touches at βy′. Here y′ is
the dual vector of y. One iteration is

    project   r = (the point of K nearest to βy′ in the 2-norm) − βy′.
              Then ⟨r, v⟩ ≥ γ = ⟨r, βy′ + r⟩ on K, which is a second separating plane.
    jump      If γ ≥ β‖r‖_q + ‖r‖₂²/4, that plane is better by itself: y ← r.
    root      Otherwise find α > 0 with ‖y + αr‖_q = 1 + αμ, where μ = (γ − ‖r‖₂²/2)/β,
    update    and blend the two: y ← y + λαr, β ← β + λαγ.

After either, y and β are divided by ‖y‖_q, and β has risen strictly.

Bahi, "Least Distance Algorithms for Linear Systems", 1993, Algorithms 1.2 and 2.1.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import Generic, Literal, TypeVar

from solvers.arrays import Array
from solvers.linalg.root_search import Margin, RootSearch, find_root
from solvers.norms import conjugate, dual_vector, norm

Found = TypeVar("Found")


@dataclass(frozen=True, eq=False)
class Plane:
    """⟨normal, v⟩ ≥ level for all v in K."""

    normal: Array
    level: float
    weights: Array | float = 0.0
    """The multipliers of K's constraints that add up to it, where the caller needs them."""

    def plus(self, share: float, other: "Plane") -> "Plane":
        return Plane(
            self.normal + share * other.normal,
            self.level + share * other.level,
            self.weights + share * other.weights,
        )

    def contact(self, q: float) -> Array:
        """Where a unit plane touches the ball whose radius is its level."""
        return self.level * dual_vector(self.normal, q)

    def unit(self, q: float) -> "Plane":
        length = norm(self.normal, q)
        return Plane(self.normal / length, self.level / length, self.weights / length)


@dataclass(frozen=True, eq=False)
class Projection(Generic[Found]):
    """The answer to: which point of K is nearest to this one?"""

    offset: Array
    """From the given point to the nearest."""
    found: Found
    """Whatever else the caller learnt on the way."""
    weights: Array | float = 0.0
    """The multipliers that add up to the offset."""


@dataclass(frozen=True, eq=False)
class Stage(Generic[Found]):
    iteration: int
    phase: Literal["start", "touch", "project", "jump", "root", "update"]
    plane: Plane
    """y and β."""
    found: Found
    """What the latest projection found."""
    contact: Array | None = None
    """βy′, as it was when the iteration began."""
    offset: Array | None = None
    search: RootSearch | None = None

    def trial_point(self, p: float) -> Array:
        """The contact of this iteration, or at the start that of the first."""
        return self.plane.contact(conjugate(p)) if self.contact is None else self.contact


def ascend(
    first: Projection[Found],
    project: Callable[[Array], Projection[Found] | None],
    p: float,
    damping: float,
) -> Iterator[Stage[Found]]:
    """The stages, from the projection of 0 until rounding hides the way up or `project` fails."""
    q = conjugate(p)
    length = norm(first.offset)
    plane = Plane(first.offset / length, length, first.weights / length).unit(q)
    found = first.found
    yield Stage(0, "start", plane, found)
    for iteration in count(1):
        contact = plane.contact(q)
        yield Stage(iteration, "touch", plane, found, contact)
        if (nearest := project(contact)) is None:
            return
        found = nearest.found
        stage = Stage(iteration, "project", plane, found, contact, nearest.offset)
        yield stage

        # In units of β, which keeps squares of tiny or huge data in range.
        beta = plane.level
        r = nearest.offset / beta
        square = float(r @ r)
        gamma = float(r @ contact) / beta + square
        second = Plane(r, gamma * beta, nearest.weights / beta)
        if square > 0 and gamma >= norm(r, q) + square / 4:
            plane = second.unit(q)
            yield replace(stage, phase="jump", plane=plane)
            continue
        F = Margin(plane.normal, r, q, gamma - square / 2)
        if not F.slope(0.0) > 0 or not (search := find_root(F, guess=1.0)).root:
            return
        yield replace(stage, phase="root", search=search)
        plane = plane.plus(damping * search.root, second).unit(q)
        yield replace(stage, phase="update", plane=plane, search=search)
