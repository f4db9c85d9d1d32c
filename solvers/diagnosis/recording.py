"""Keeping a run of any size and length within a fixed amount of memory."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass, replace
from itertools import chain, groupby
from numbers import Real
from typing import Any

import numpy as np

from solvers.diagnosis.paths import TAIL
from solvers.step import Step

ITERATE = "iterate"
"""The phase of a step that stands for a whole iteration, and has no arrays but x."""

_BYTES = 16 * 2**20
_BYTES_OF_A_STEP = 1500


def within_memory(steps: Iterator[Step]) -> tuple[Step, ...]:
    """Every step while they fit. After that one an iteration, and then fewer in the middle."""
    whole: list[Step] = []
    size, seen = 0, set[int]()
    for step in steps:
        whole.append(step)
        size += step_bytes(step, seen)
        if size > _BYTES:
            most = max(_BYTES // (_BYTES_OF_A_STEP + step.x.nbytes), 8)
            return _thinned(chain(_emptied(whole), steps), most)
    return tuple(whole)


def step_bytes(step: Step, seen: set[int]) -> int:
    """What keeping one more step takes. `seen` gathers the arrays that are kept already."""
    return _BYTES_OF_A_STEP + _new_bytes(step, seen)


def _emptied(steps: list[Step]) -> Iterator[Step]:
    steps.reverse()
    while steps:
        yield steps.pop()


def _thinned(steps: Iterator[Step], most: int) -> tuple[Step, ...]:
    kept: list[Step] = []
    stride, tail = 1, min(TAIL + 1, most // 2)
    for _, phases in groupby(steps, lambda step: step.iteration):
        kept.append(_summary(phases))
        if len(kept) > most:
            older = kept[tail // 2 : -tail]
            while len(spread := [s for s in older if s.iteration % stride == 0]) > len(older) * 0.7:
                stride *= 2
            kept[tail // 2 : -tail] = spread
    return tuple(kept)


def _summary(phases: Iterator[Step]) -> Step:
    """An iteration's last step, with the numbers of its others and without their arrays."""
    condition, details = np.nan, None
    for step in phases:
        condition = np.fmax(condition, step.condition)
        if is_dataclass(step.details):
            earlier = details if type(details) is type(step.details) else None
            numbers = {
                name: value if isinstance(value, Real | str) else getattr(earlier, name, None)
                for name, value in _parts(step.details).items()
            }
            details = replace(step.details, **numbers)  # type: ignore[type-var]
    light: dict[str, Any] = {"dual": None, "evidence": None, "image": None}
    return replace(step, phase=ITERATE, details=details, condition=float(condition), **light)


def _new_bytes(thing: Any, seen: set[int]) -> int:
    """The size of the arrays in it that have not been counted yet."""
    if isinstance(thing, np.ndarray):
        fresh = id(thing) not in seen
        seen.add(id(thing))
        return fresh * (thing.nbytes + 112)
    if is_dataclass(thing):
        thing = tuple(_parts(thing).values())
    return sum(_new_bytes(part, seen) for part in thing) if isinstance(thing, tuple | list) else 0


def _parts(details: Any) -> dict[str, Any]:
    return {item.name: getattr(details, item.name) for item in fields(details) if item.init}
