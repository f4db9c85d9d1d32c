"""A full-size solve in a thread of its own, which can be watched and cancelled."""

import logging
import time
from dataclasses import replace
from functools import partial
from threading import Event, Semaphore, Thread
from typing import Any

from ldlab import hosting
from ldlab.traffic import GiveWay
from solvers import ProblemError, Result, Step, solve
from solvers.diagnosis import Finding, diagnose
from solvers.problems import Problem

_LOG = logging.getLogger(__name__)
_TURNS = Semaphore(hosting.MAX_SOLVES)
_MOST_STEPS = 4000
_MOST_NUMBERS = 4_000_000


class Job:
    """It outlives reruns and changes of page, and ends by its time limit at the latest."""

    def __init__(self, problem: Problem, time_limit: float, **arguments: Any) -> None:
        self.problem, self.arguments = problem, arguments
        self.time_limit = min(time_limit, hosting.MAX_SECONDS)
        self.started: float | None = None
        """None while it waits for its turn."""
        self.result: Result | None = None
        self.warnings: list[Finding] = []
        """Why it ended short, if it did."""
        self.error = ""
        self._kept: list[Step] = []
        self._latest: Step | None = None
        self._stride = 1
        self._cancelled = Event()
        self._thread = Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def steps(self) -> list[Step]:
        """The last step of each iteration so far, or of every second, fourth, ... in a long run."""
        latest = self._latest
        return [*(s for s in self._kept if s is not latest), latest] if latest else []

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def cancel(self) -> None:
        self._cancelled.set()

    def wait(self, seconds: float | None = 0) -> bool:
        """Whether it has ended, after waiting up to that long."""
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def _run(self) -> None:
        while not _TURNS.acquire(timeout=0.1):
            if self.cancelled:
                self.error = "Cancelled before it started."
                return
        try:
            self.started = time.monotonic()
            limit, see = self.time_limit, partial(self._see, GiveWay())
            result = solve(self.problem, time_limit=limit, callback=see, **self.arguments)
            self.result = replace(result, steps=tuple(self.steps))
            if not result.status.is_verdict:
                self.warnings = [found for found in diagnose(self.result) if found.warning]
        except ProblemError as error:
            self.error = str(error)
        except MemoryError:
            self.error = "There is not enough memory for this method on this problem."
        except Exception as error:
            # Nobody else would hear of it, and the page would show nothing at all.
            _LOG.exception("A solve failed.")
            self.error = f"The method failed with {type(error).__name__}; try another."
        finally:
            _TURNS.release()

    def _see(self, give_way: GiveWay, step: Step) -> bool:
        give_way(step)
        before = self._latest
        if before and step.iteration < before.iteration:
            # auto has turned to another method.
            self._kept, self._stride = [], 1
        elif before and step.iteration > before.iteration and before.iteration % self._stride == 0:
            self._kept.append(before)
        if len(self._kept) > max(min(_MOST_STEPS, _MOST_NUMBERS // self.problem.n), 20):
            self._stride *= 2
            self._kept = [kept for kept in self._kept if kept.iteration % self._stride == 0]
        self._latest = replace(step, details=None, dual=None, evidence=None, image=None)
        return self.cancelled
