"""What a method yields: immutable steps, with the evidence it has for a verdict."""

import math
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any

from solvers.arrays import Array
from solvers.constraints import Dual


@dataclass(frozen=True, eq=False)
class Farkas:
    """Weights under which the constraints add up to 0 ≤ a negative number.

    ub ≥ 0 and A_ub'·ub + A_eq'·eq + bounds = 0. The check fills in `bounds` (> 0 on an upper
    bound, < 0 on a lower) and scales the weights so that the right sides add up to −1.
    """

    ub: Array | None = None
    eq: Array | None = None
    bounds: Array | None = None


@dataclass(frozen=True, eq=False)
class Ray:
    """A feasible point, and a feasible direction along which the objective improves for ever."""

    point: Array
    direction: Array


@dataclass(frozen=True, eq=False)
class Step:
    """One phase of one iteration. Iteration 0 is the start."""

    iteration: int
    phase: str
    x: Array
    """The current point, in the user's own variables."""
    details: Any = None
    """The method's own frozen dataclass. Fields made with `shown` appear in the app."""
    dual: Dual | None = None
    """Multipliers to certify x with. Without them the certificate estimates its own."""
    evidence: Farkas | Ray | None = None
    """Ends the run as infeasible or unbounded if it passes its check."""
    check: bool = True
    """False in the middle of an iteration, or while x is known not to be the answer yet."""
    image: Array | None = None
    """x in the variables of the reduced problem, when the method works through a reduction."""
    condition: float = math.nan
    """The condition number of the linear system that this step solved, where it is known."""

    # The driver fills in those of the following that the method leaves out.
    objective: float = math.nan
    lower_bound: float = math.nan
    """No feasible point has a better objective. For a maximum it lies above the objective."""
    gap: float = math.nan
    infeasibility: float = math.nan
    seconds: float = math.nan


def shown(label: str, **options: Any) -> Any:
    """A field of a details class that is displayed, and plotted if it is a number."""
    return field(metadata={"label": label}, **options)


def shown_values(details: Any) -> dict[str, Any]:
    """The displayed fields of a step's details by label, without those that are None."""
    if not is_dataclass(details):
        return {}
    labelled = (item for item in fields(details) if "label" in item.metadata)
    values = {item.metadata["label"]: getattr(details, item.name) for item in labelled}
    return {label: value for label, value in values.items() if value is not None}
