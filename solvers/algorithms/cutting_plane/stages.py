"""What the steps of the cutting plane method carry. All points are in the least norm variables."""

from dataclasses import dataclass
from typing import Literal

from solvers.arrays import Array
from solvers.step import shown


@dataclass(frozen=True, eq=False)
class Start:
    """A step of the search for an interior point."""

    outcome: Literal["given", "moved", "found", "no-interior", "conflict"]
    implicit: int
    """How many inequalities are known to hold only as equations."""
    dimension: int = shown("dimension")
    given: Array | None = None
    """The user's start, if it had to be moved."""


@dataclass(frozen=True, eq=False)
class Cut:
    """normal'y ≤ level, the side of the ball's tangent plane at `point` that holds the ball."""

    number: int
    point: Array
    normal: Array

    @property
    def level(self) -> float:
        return float(self.normal @ self.point)


@dataclass(frozen=True, eq=False)
class Stage:
    """An iteration so far. Each phase fills in more of it."""

    source: Array
    """y⁰, where the ray starts."""
    target: Array
    """Where the ray points: the origin, or the least norm point of the equations."""
    y: Array
    active: int
    """How many constraints y is on."""
    cuts: tuple[Cut, ...]
    """Those in force. From the phase that cuts, the last is this iteration's."""
    rho: float = shown("ρ")
    kept: int = shown("cuts kept")
    dropped: tuple[Cut, ...] = ()
    direction: Array | None = None
    rule: str = ""
    """Which choice of e gave the direction."""
    end: Array | None = None
    """y + λd."""
    blocked: bool = False
    """Whether a constraint or an older cut decided λ."""
    z: Array | None = None
    stride: float | None = shown("‖z − y‖", default=None)
    trail: Array | None = None
    """The Newton iterates, ending at the centre."""
    radius: float | None = None
    """That of the ball in which the centre was taken."""
    newton_steps: int | None = shown("Newton steps", default=None)
