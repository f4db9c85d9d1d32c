"""What a scene is made of: views of panels of marks.

A scene says what things are and where. The player picks colours and line styles by role, places
the labels so that they do not collide, and builds the legend.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from solvers.arrays import Array, Indices

Role: TypeAlias = Literal[
    "feasible",  # the feasible set, the cone of a fit, a solution set
    "constraint",  # a boundary that is not active
    "active",  # a boundary that is
    "violated",  # a broken constraint, a distance to one, a residual, a piece cut away
    "ball",  # the ball or level set through the iterate
    "bound",  # the ball or level set at the lower bound; dashed
    "cut",  # a cut, a supporting or separating plane
    "iterate",  # the current point and its path
    "trial",  # a trial point, a dual point, a full step that is not taken
    "direction",  # an arrow
    "optimum",
    "data",  # what was given: data points, the point b, the origin
    "level",  # faint level curves
    "guide",  # dotted construction lines
    "ghost",  # the path of the run before
]
Shape: TypeAlias = Literal["line", "area", "points", "path", "arrow", "text", "mesh", "bars"]


@dataclass(frozen=True, eq=False)
class Mark:
    """One thing to draw. Marks are drawn in order, and the same array is sent only once."""

    shape: Shape
    """`area` is a filled, outlined polygon (2D). `path` is a line with a dot at each point.
    `arrow` has its head at the last point. `bars` rise from 0 to each point (2D)."""
    role: Role
    points: Array
    """k × 2 or k × 3. A row of NaN breaks a line."""
    name: str = ""
    """Its entry in the legend, unless it has a label; marks with the same name share one."""
    label: str = ""
    """Written beside a point, along a line or inside an area. Plain text with x_{k} and x^{2};
    a user's own words go through `literal` first."""
    hover: str | Sequence[str] = ""
    """One text, or one for each point. The coordinates are added."""
    faces: Indices | None = None
    """The triangles of a mesh, as rows of three indices into `points`."""
    opacity: float = 1.0
    """Below 1 for what is fading; it multiplies the role's own opacity."""
    reveal: Sequence[int] | None = None
    """For a fixed mark that grows, such as the path: the index of the step at which each point
    appears, in rising order."""
    scale: float = 1.0
    shift: Sequence[float] | None = None
    """The mark is drawn at scale · points + shift, so that one unit ball serves every step."""
    series: int | None = None
    """Where several runs share a picture, which run this is. It then sets the colour and dash."""


@dataclass(frozen=True)
class Handle:
    """Something that can be dragged in a 2D panel whose axes are the user's own."""

    kind: Literal["constraint", "start", "objective", "minimum", "datum", "target"]
    """A `constraint` is shifted and turned. `objective` is the head of the objective's arrow,
    `minimum` the bottom of a quadratic, `datum` a data point of a fit, and `target` the point b."""
    at: tuple[float, float]
    """Where the handle is. For a constraint, a point on its line."""
    block: Literal["", "ub", "eq", "lower", "upper", "A", "B"] = ""
    index: int = 0
    """The row of `block` (the variable, for a bound), or the number of the datum."""
    normal: tuple[float, float] | None = None
    """A constraint's row of coefficients."""
    anchor: tuple[float, float] | None = None
    """The tail of the objective's arrow."""
    free_x: bool = True
    """False when the handle can only move up and down."""


@dataclass(frozen=True, eq=False)
class Panel:
    """One plot. It is 2D or 3D by the number of its axes."""

    axes: tuple[str, ...]
    fixed: Sequence[Mark] = ()
    frame: Callable[[int], Sequence[Mark]] = lambda index: ()
    """The moving marks at an index into the run's steps. Long runs are asked for only some."""
    box: Array | Callable[[int], Array] | None = None
    """What is in view, as rows (low, high), one for each axis; or that for each step. None fits
    the marks. With `equal` the player widens one side, so draw open things well beyond it."""
    focus: Callable[[int], Array] | None = None
    """The box that the follow switch zooms to at a step."""
    title: str = ""
    equal: bool = True
    """The same scale on all axes. Turn it off only where angles mean nothing."""
    log_y: bool = False
    ticks: Sequence[str] | None = None
    """Names for the positions 0, 1, 2, ... on the first axis."""
    handles: Sequence[Handle] = ()
    weight: float = 1.0
    """Its share of the picture."""
    azimuth: float | None = None
    """In 3D, the direction from which it is first seen, in degrees from the first axis."""


@dataclass(frozen=True)
class Table:
    """A small table under the picture, such as a tableau."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    lit_row: int | None = None
    lit_column: int | None = None


@dataclass(frozen=True)
class Picture:
    panels: Sequence[Panel]
    """One to three, moving in step."""
    caption: str = ""
    """One line on how to read it, and on what it leaves out."""
    table: Callable[[int], Table | None] | None = None


@dataclass(frozen=True)
class View:
    """A picture that the user can switch to. It is drawn only when it is asked for."""

    name: str
    """Stands in share links, so it never changes."""
    title: str
    draw: Callable[[], Picture]


def literal(words: str) -> str:
    """A user's own words, kept from being read as subscripts and superscripts."""
    return words.replace("_{", "_\u200b{").replace("^{", "^\u200b{")
