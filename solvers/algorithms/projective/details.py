"""What a step of the projective method records."""

from dataclasses import dataclass
from typing import Literal

from solvers.arrays import Array
from solvers.reductions.standard_form import StandardForm
from solvers.step import shown


@dataclass(frozen=True, eq=False)
class Details:
    form: StandardForm
    z: Array
    """The slacks of the current point. In the first phase λ follows them."""
    centre: Array | None = None
    """The z that the current transformation takes to the centre of the simplex."""
    loosening: Array | None = None
    """In the first phase, how far each inequality is moved outward for each unit of λ."""
    q: Array | None = None
    """The projected gradient in the simplex. The step goes against it."""
    aim: Literal["inside", "given", "guess", "bound"] = "inside"
    """What the level is: λ = 0, the `optimum` option, a guess, or a proved bound."""
    searched: bool = False
    """Whether a line search chose the step's length."""
    tightened: tuple[str, ...] = ()
    set_aside: tuple[str, ...] = ()
    potential: float | None = shown("potential", default=None)
    ceiling: float | None = shown("guaranteed", default=None)
    """The most that theory allows the potential to be. It starts again when the level drops."""
    level: float | None = shown("level", default=None)
    """The value of the objective that the potential is measured from."""
    length: float | None = shown("step ÷ radius", default=None)
