"""The time limit, for the inner loops that may run long between two steps of a method."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


class OutOfTimeError(Exception):
    """The driver turns this into the status `time_limit`."""


@contextmanager
def deadline(moment: float) -> Iterator[None]:
    """`moment` is a reading of `time.perf_counter`."""
    token = _deadline.set(moment)
    try:
        yield
    finally:
        _deadline.reset(token)


def check_deadline() -> None:
    if time.perf_counter() > _deadline.get():
        raise OutOfTimeError
