"""A solve that keeps every step, within limits of time and memory, on a server that is shared."""

import time
from collections import deque
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from ldlab.traffic import GiveWay
from solvers import Result, Status, Step, solve
from solvers.diagnosis.recording import step_bytes
from solvers.problems import Problem
from solvers.verdicts import describe

MOST_BYTES = 64 * 2**20
# Weighing a step takes a fifth as long as making it, so a few in each batch stand for the rest.
_BATCH, _WEIGHED = 64, 8


@dataclass(frozen=True, eq=False)
class Recording:
    result: Result
    size: int
    """About how many bytes its steps hold."""
    crowded: bool
    """Whether it ran out of time having had the processor for less than half of that."""


def recorded(problem: Problem, seconds: float, **arguments: Any) -> Recording:
    give_way, began = GiveWay(), time.thread_time()
    size, seen, places = 0, set[int](), count()
    weights = deque[int](maxlen=_WEIGHED)

    def is_full(step: Step) -> bool:
        nonlocal size
        give_way(step)
        if next(places) % _BATCH < _WEIGHED:
            weights.append(step_bytes(step, seen))
            size += weights[-1]
        else:
            size += sum(weights) // _WEIGHED
        return size > MOST_BYTES

    result = solve(problem, time_limit=seconds, record=True, callback=is_full, **arguments)
    if result.interrupted:
        reason = f"Explore has no room for more than these {len(result.steps):,} steps"
        message = describe(result.certificate, f"{reason}; the Solve page can go on.")
        result = replace(result, status=Status.ITERATION_LIMIT, message=message, interrupted=False)
    crowded = result.status == Status.TIME_LIMIT and time.thread_time() - began < seconds / 2
    return Recording(result, size, crowded)
