"""What the end of the path looks like: running away, swinging, zigzagging or stuck."""

import math

import numpy as np

from solvers.algorithms.table import is_built_in
from solvers.arrays import Array
from solvers.diagnosis.errors import ROUNDING, proved_error, true_error
from solvers.diagnosis.finding import Finding
from solvers.diagnosis.history import History
from solvers.norms import norm
from solvers.result import Result, Status

TAIL = 40
"""How many of the last moves are looked at."""
# A move under this share of ‖x‖ has no direction worth reading.
_NOISE = 1e-11
# An error that rounding can account for, in a problem that is not too ill conditioned.
_ROUNDING_ERROR = 1e-6


class Tail:
    """The last moves of a run, as far back as no iteration is missing."""

    def __init__(self, history: History) -> None:
        self.history = history
        breaks = np.flatnonzero(np.diff(history.iterations) != 1)
        whole = len(history) - 1 - (breaks[-1] + 1 if len(breaks) else 0)
        # The opening of a run says little about how it ends.
        count = min(whole, TAIL, max(2 * (len(history) - 1) // 3, 4))
        self.part = slice(len(history) - 1 - count, None)
        self.span = (int(history.iterations[self.part][0]), int(history.iterations[-1]))
        points = history.x[self.part]
        self.points = points / (np.abs(points).max() or 1.0)
        self.moves = np.diff(self.points, axis=0)
        self.lengths = np.linalg.norm(self.moves, axis=1)
        self.moving = count >= 4 and bool(np.median(self.lengths) > _NOISE)


def divergence(tail: Tail) -> Finding | None:
    history, lengths = tail.history, tail.lengths
    if len(lengths) < 3 or not (lengths[2:] >= (1 - 1e-9) * lengths[:-2]).all() or not lengths[-1]:
        return None
    steps = history.step_length
    growth = float(steps[-1] / np.nanmin(np.where(steps > 0, steps, math.nan)))
    span = tail.span
    if history.reference.status == Status.UNBOUNDED:
        message = f"The points run off, to a norm of {norm(history.x[-1]):.2g}, with no end."
        return Finding("divergence", message, {"growth": growth}, span)
    error = true_error(history)
    # A swing that grows into a steady cycle has stopped growing by now.
    factor = float((lengths[-1] / lengths[-3]) ** 0.5) if lengths[-3] else math.inf
    if growth < 2 or factor < 1.001 or not error[-1] >= error[-3]:
        return None
    message = (
        f"The steps grow by a factor of {factor:.3g} an iteration, and lead away from the optimum."
    )
    return Finding("divergence", message, {"growth": growth, "growth per step": factor}, span)


def oscillation(tail: Tail) -> Finding | None:
    """The moves undo one another: by turning straight back, or by going round."""
    if not tail.moving:
        return None
    turn = _median_cosine(tail.moves, 1)
    even = len(tail.moves) // 2 * 2
    headway = float(norm(tail.points[-1] - tail.points[-1 - even]) / tail.lengths[-even:].sum())
    history = tail.history
    sign = -1 if history.result.problem.maximize else 1
    objective = sign * history.objective[tail.part]
    rises = float(np.mean(np.diff(objective) > 1e-12 * np.abs(objective[1:])))
    dying = tail.lengths[-even // 2 :].mean() < 0.5 * tail.lengths[: even // 2].mean()
    goes_round = rises >= 0.2 and headway < 0.15 and not dying and len(tail.moves) >= 8
    if not (goes_round or (turn < -0.9 and headway < 0.5)):
        return None
    low, high = np.sort(sign * np.array([objective.min(), objective.max()]))
    message = "Each step undoes the last" if turn < -0.5 else "The points go round without settling"
    if rises >= 0.2 and f"{low:.4g}" != f"{high:.4g}":
        message += f": the objective swings between {low:.4g} and {high:.4g}."
    else:
        message += f": the path turns by {_degrees(turn):.0f}° every time."
    evidence = {"turn": _degrees(turn), "headway": headway, "share of rises": rises}
    return Finding("oscillation", message, evidence, tail.span)


def zigzag(tail: Tail) -> Finding | None:
    """Sharp turns between two alternating directions, which together make steady headway."""
    if not tail.moving or len(tail.moves) < 8:
        return None
    pairs = tail.moves[1:] + tail.moves[:-1]
    turn, repeat = _median_cosine(tail.moves, 1), _median_cosine(tail.moves, 2)
    headway = float(norm(tail.points[-1] - tail.points[0]) / tail.lengths.sum())
    objective = tail.history.objective[tail.part]
    one_way = abs(np.sign(np.diff(objective)).mean()) >= 0.8
    if turn > 0.3 or repeat < 0.9 or _median_cosine(pairs, 1) < 0.5 or not one_way:
        return None
    message = (
        f"The path turns by {_degrees(turn):.0f}° at every step, between two directions, "
        "as it does in a narrow valley."
    )
    return Finding("zigzag", message, {"turn": _degrees(turn), "headway": headway}, tail.span)


def precision_floor(tail: Tail) -> Finding | None:
    """The error has stopped falling, at a level that rounding accounts for."""
    history, result = tail.history, tail.history.result
    true = true_error(history)
    least = float(np.fmin(np.fmin.reduce(true), result.gap))
    if not (least <= _ROUNDING_ERROR and (_gave_up(result) or _has_levelled(history))):
        return None
    # Our methods say when rounding stops them. One that is still moving is merely slow.
    if is_built_in(result.method) and not _gave_up(result) and tail.moving and least > _NOISE:
        return None
    near = np.flatnonzero(true <= 10 * max(least, ROUNDING))
    since = int(history.iterations[near[0] if len(near) else -1])
    if result.gap <= _ROUNDING_ERROR:
        message = f"Rounding holds the gap at {result.gap:.2g}, above the tolerance {result.tol:g}."
    else:
        proof = f"stays at a gap of {result.gap:.2g}" if result.gap < 1 else "is missing"
        message = f"The point is within {max(least, ROUNDING):.1g} of optimal; the proof {proof}."
    evidence = {"error": least, "gap": result.gap, "tol": result.tol}
    return Finding("precision_floor", message, evidence, (since, tail.span[1]))


def jamming(tail: Tail) -> Finding | None:
    """The steps die out well short of the optimum."""
    history = tail.history
    gave_up, error = _gave_up(history.result), float(true_error(history)[-1])
    if not (len(tail.lengths) and error > _ROUNDING_ERROR and (gave_up or _has_levelled(history))):
        return None
    steps = history.step_length
    longest, last = float(np.nanmax(steps)), float(np.nanmax(steps[-2:]))
    # Steps that are short but no longer shrinking belong to a slow run, not to one that is stuck.
    shrinking = gave_up or tail.lengths[-1] <= max(0.5 * tail.lengths[0], _NOISE)
    if last > (1e-2 if gave_up else 1e-3) * longest or not shrinking:
        return None
    since = int(history.iterations[np.flatnonzero(~(steps <= 1e-2 * longest))[-1]])
    message = f"The steps die out, from {longest:.2g} to {last:.2g}, while {_shortfall(history)}."
    evidence = {"longest step": longest, "last step": last, "error": error}
    return Finding("jamming", message, evidence, (since, tail.span[1]))


def standstill(tail: Tail) -> Finding | None:
    """A jam in which the point still slides, as it can in badly scaled variables."""
    history = tail.history
    error = float(true_error(history)[-1])
    if not (_gave_up(history.result) and _has_levelled(history) and error > _ROUNDING_ERROR):
        return None
    message = f"The steps gain next to nothing, while {_shortfall(history)}."
    return Finding("jamming", message, {"error": error}, tail.span)


def _shortfall(history: History) -> str:
    error = true_error(history)[-1]
    if history.infeasibility[-1] >= error:
        return f"a constraint is still missed by {error:.2g} of its size"
    if history.optimum is None:
        return f"the gap is still {error:.2g}"
    return f"the objective is still {100 * error:.3g}% off the optimum"


def _gave_up(result: Result) -> bool:
    """Someone else's solver also ends as stalled when it merely has no more points to give."""
    return result.status == Status.STALLED and not result.interrupted and is_built_in(result.method)


def _has_levelled(history: History) -> bool:
    """Whether the last quarter of the run gained under 1%, in truth and in what is proved."""
    if len(history) < 8:
        return False
    since = int(np.searchsorted(history.iterations, 0.75 * history.iterations[-1], "right"))
    since = min(since, len(history) - 3)
    for errors in (true_error(history), proved_error(history)):
        if 10 * ROUNDING < np.fmin.reduce(errors) < 0.99 * np.fmin.reduce(errors[:since]):
            return False
    return True


def _median_cosine(moves: Array, lag: int) -> float:
    lengths = np.linalg.norm(moves, axis=1, keepdims=True)
    units = moves / np.where(lengths > 0, lengths, 1.0)
    return float(np.median((units[lag:] * units[:-lag]).sum(axis=1)))


def _degrees(cosine: float) -> float:
    return math.degrees(math.acos(min(max(cosine, -1.0), 1.0)))
