"""Changing a problem from its picture: drags, and the compromise of a conflict.

A move is what the player sends while a handle is dragged:

    kind, block, index, anchor, free_x   copied from the `Handle`
    at          where the handle is now
    normal      for a constraint that was turned, its new row at any length
    resolution  the length of a pixel along each axis

A move says where a thing is and not how far it went, so it can be applied to the problem from
before the drag or to the one from a moment ago. Each new number is the shortest decimal within a
pixel of the pointer, and all others stay exactly as they were.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp

from solvers import Fit, Inequalities, LinearProgram, ProblemError, QuadraticProgram
from solvers.arrays import Array, as_vector, dense, stack
from solvers.formats import from_dict, to_dict
from solvers.problems import Problem

Move = Mapping[str, Any]
_Fields = dict[str, Any]

# The knob that turns a constraint is this many pixels from the point that it turns about.
_TURN_ARM = 64.0
# A number whose handle moved less than this share of a pixel was not meant to change.
_STILL = 0.05
_STALE = "That handle belongs to an earlier version of the problem."


def dragged(problem: Problem, move: Move) -> Problem:
    """The problem after any handle but the start has been dragged."""
    at, pixel = _place(move)
    with np.errstate(all="ignore"):
        match move.get("kind"), move.get("block"):
            case "constraint", "lower" | "upper":
                changes = _bound(problem, move, at, pixel)
            case "constraint", _:
                changes = _row(problem, move, at, pixel)
            case "objective", _:
                changes = _objective(problem, move, at, pixel)
            case "minimum", _:
                changes = _minimum(problem, at, pixel)
            case "datum", _:
                changes = _datum(problem, move, at, pixel)
            case "target", _:
                changes = _target(problem, at, pixel)
            case _:
                raise ProblemError(
                    "A move's kind must be constraint, objective, minimum, datum or target."
                )
    return from_dict(to_dict(problem) | changes)


def tidy_point(move: Move) -> tuple[float, ...]:
    """Where a handle is, in as few digits as its pixel allows."""
    return tuple(map(_tidy, *_place(move)))


def compromise(problem: Problem) -> Inequalities:
    """The problem of breaking all the constraints, bounds too, as little as possible."""
    c = problem.constraints
    if c.is_free or isinstance(problem, Fit):
        raise ProblemError("This problem has no constraints that could conflict.")
    unit = sp.eye_array(c.n, format="csr")
    box = sp.vstack([-unit[c.with_lower], unit[c.with_upper]], format="csr")
    A, b = [c.A_ub, box if c.is_sparse else dense(box)], [c.b_ub]
    b += [0.0 - c.lower[c.with_lower], c.upper[c.with_upper]]
    B, right = [c.A_eq], [c.b_eq]
    above = [*(c.ub_names or [""] * len(c.b_ub)), *[""] * box.shape[0]]
    below = [*(c.eq_names or [""] * len(c.b_eq))]
    if isinstance(problem, Inequalities):
        m = len(problem.b)
        own = problem.row_names or [""] * (m + len(problem.c))
        A, b, B, right = [problem.A, *A], [problem.b, *b], [problem.B, *B], [problem.c, *right]
        above, below = [*own[:m], *above], [*own[m:], *below]
    return Inequalities(
        stack(A),
        np.concatenate(b),
        stack(B),
        np.concatenate(right),
        least_norm=isinstance(problem, Inequalities) and problem.least_norm,
        row_names=above + below if any(above + below) else None,
        names=problem.names,
    )


def _abscissa(problem: Fit) -> int | None:
    """The column of A that a datum's sideways move changes: the only one that is not constant."""
    varying = np.flatnonzero(np.ptp(dense(problem.A), axis=0)) if problem.n > 1 else [0]
    return int(varying[0]) if len(varying) == 1 else None


def _row(problem: Problem, move: Move, at: Array, pixel: Array) -> _Fields:
    owner: Any = problem
    match move.get("block"), problem:
        case "ub" | "eq" as block, _:
            owner, keys = problem.constraints, (f"A_{block}", f"b_{block}")
        case ("A", Inequalities()) | ("A" | "B", Fit()):
            keys = "A", "b"
        case "B", Inequalities():
            keys = "B", "c"
        case _:
            raise ProblemError(_STALE)
    i = _index(move, len(getattr(owner, keys[1])) if problem.n == 2 else 0)
    A, b = (np.array(dense(getattr(owner, key))) for key in keys)
    if not A[i].any():
        raise ProblemError(_STALE)
    if move.get("normal") is not None:
        A[i] = _turned(A[i], _pair(move, "normal"), pixel, _TURN_ARM)
    b[i] = _moved(b[i], A[i] @ at, math.hypot(*A[i] * pixel))
    return dict(zip(keys, (A, b), strict=True))


def _bound(problem: Problem, move: Move, at: Array, pixel: Array) -> _Fields:
    """A bound stops at the opposite one. Past it, it would turn into a row in mid-drag."""
    if isinstance(problem, Fit):
        raise ProblemError("The signs of a fit's unknowns cannot be moved.")
    bounds = np.column_stack([problem.constraints.lower, problem.constraints.upper])
    j, side = _index(move, 2 if problem.n == 2 else 0), int(move["block"] == "upper")
    if np.isinf(bounds[j, side]):
        raise ProblemError(_STALE)
    stop = max if side else min
    bounds[j, side] = stop(_moved(bounds[j, side], at[j], pixel[j]), bounds[j, 1 - side])
    return {"bounds": bounds, "nonneg": False}


def _objective(problem: Problem, move: Move, at: Array, pixel: Array) -> _Fields:
    """The objective improves along the arrow, which is square to its level lines on the screen."""
    if not (isinstance(problem, LinearProgram) and problem.n == 2 and problem.c.any()):
        raise ProblemError(_STALE)
    arrow = (at - _pair(move, "anchor")) / pixel
    arm = math.hypot(*arrow)
    if arm < 1:
        return {}
    return {"c": _turned(problem.c, (arrow if problem.maximize else -arrow) / pixel, pixel, arm)}


def _minimum(problem: Problem, at: Array, pixel: Array) -> _Fields:
    """The bowl keeps its shape, so only the linear terms change."""
    if not (isinstance(problem, QuadraticProgram) and problem.n == 2):
        raise ProblemError(_STALE)
    P, bottom = dense(problem.P), np.array([*map(_tidy, at, pixel)])
    return {"q": [*map(_tidy, -P @ bottom, 1e-14 * np.abs(P) @ np.abs(bottom))]}


def _datum(problem: Problem, move: Move, at: Array, pixel: Array) -> _Fields:
    if not isinstance(problem, Fit):
        raise ProblemError(_STALE)
    i, b = _index(move, len(problem.b)), problem.b.copy()
    b[i] = _moved(b[i], at[1], pixel[1])
    j = _abscissa(problem) if move.get("free_x") else None
    if j is None:
        return {"b": b}
    A = np.array(dense(problem.A))
    A[i, j] = _moved(A[i, j], at[0], pixel[0])
    return {"A": A, "b": b}


def _target(problem: Problem, at: Array, pixel: Array) -> _Fields:
    if not (isinstance(problem, Fit) and len(problem.b) == 2):
        raise ProblemError(_STALE)
    return {"b": list(map(_moved, problem.b, at, pixel))}


def _turned(old: Array, new: Array, pixel: Array, arm: float) -> Array:
    """A tidy row along `new`, to within a pixel at the end of an arm.

    The entry that is larger on the screen keeps the size that the larger had before, so one
    number changes at a time and the row's length cannot drift.
    """
    if not new.any():
        raise ProblemError("A move's direction must not be zero.")
    before, lead = (int(np.abs(vector * pixel).argmax()) for vector in (old, new))
    size, ratio = abs(old[before]), pixel[before] / pixel[lead]
    if not math.isclose(ratio, 1, rel_tol=1e-3):
        size = _tidy(size * ratio, 0.05 * size * ratio)
    vector, other = new / abs(new[lead]) * size, 1 - lead
    vector[other] = _moved(old[other], vector[other], size * pixel[lead] / pixel[other] / arm)
    return vector


def _moved(old: float, new: float, pixel: float) -> float:
    return float(old) if abs(new - old) <= _STILL * pixel else _tidy(new, pixel)


def _tidy(value: float, room: float) -> float:
    """The decimal with the fewest digits that is within `room` of the value."""
    if not math.isfinite(value):
        raise ProblemError("That move leads to a number that is too large.")
    if abs(value) <= room:
        return 0.0
    roundings = (float(f"{value:.{digits}e}") for digits in range(17))
    return next((near for near in roundings if abs(near - value) <= room), float(value))


def _place(move: Move) -> tuple[Array, Array]:
    if not isinstance(move, Mapping):
        raise ProblemError(f"A move must be a dictionary, not {type(move).__name__}.")
    pixel = _pair(move, "resolution")
    if not (pixel > 0).all():
        raise ProblemError("A move's resolution must be positive.")
    return _pair(move, "at"), pixel


def _pair(move: Move, key: str) -> Array:
    return as_vector(f"A move's {key!r}", move.get(key), 2, "a picture has 2 axes")


def _index(move: Move, count: int) -> int:
    index = move.get("index")
    if not isinstance(index, int) or isinstance(index, bool):
        raise ProblemError("A move's index must be a whole number.")
    if not 0 <= index < count:
        raise ProblemError(_STALE)
    return index
