"""The one loop that runs every method. It owns limits, stalls, callbacks and the status."""

import math
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from solvers.algorithms.table import methods_to_try
from solvers.arrays import as_number, as_vector
from solvers.certificates import Certifier, Optimality, checked_farkas, checked_ray
from solvers.deadline import OutOfTimeError, deadline
from solvers.errors import ProblemError
from solvers.method import Method, Settings, Steps
from solvers.problems import Problem, checked_problem
from solvers.progress import Progress, merit
from solvers.result import Result, Status
from solvers.step import Farkas, Ray, Step
from solvers.verdicts import describe

# A method that yields this many steps without finishing an iteration is going nowhere.
_MOST_PHASES = 100_000
# Seconds that a step may run past the time limit, and again the search for a last proof.
_GRACE = 0.25

Callback = Callable[[Step], Any]
Keep = Callable[[Iterator[Step]], tuple[Step, ...]]


def solve(
    problem: Problem,
    method: str = "auto",
    tol: float = 1e-8,
    max_iter: int | None = None,
    time_limit: float | None = None,
    x0: Any = None,
    record: bool = False,
    callback: Callback | None = None,
    **method_options: Any,
) -> Result:
    """Run a method until a certificate holds or a limit is reached.

    `callback(step)` sees every step, and ends the run by returning True. `record` keeps the steps
    in the result. `"auto"` picks a method, and tries another if that one stalls.
    """
    request = _request(problem, tol, max_iter, time_limit, x0, detailed=record)
    return _solved(request, method, method_options, callback, tuple)


def solve_keeping(
    keep: Keep,
    problem: Problem,
    method: str = "auto",
    tol: float = 1e-8,
    max_iter: int | None = None,
    time_limit: float | None = None,
    x0: Any = None,
    callback: Callback | None = None,
    **method_options: Any,
) -> Result:
    """A recorded solve, in which `keep` reads all the steps and returns those worth keeping."""
    request = _request(problem, tol, max_iter, time_limit, x0, detailed=True)
    return _solved(request, method, method_options, callback, keep)


def _solved(
    request: "_Request", method: str, options: dict[str, Any], callback: Callback | None, keep: Keep
) -> Result:
    if callback is not None and not callable(callback):
        raise ProblemError(f"callback must be a function of one step, not {callback!r}.")
    results: list[Result] = []
    for chosen in methods_to_try(request.problem, method):
        # Under "auto" the options are those of the first method.
        run = _Run(request, chosen, {} if results else options, callback)
        recorded = keep(run.steps())
        results.append(replace(run.result(), steps=recorded))
        status = results[-1].status
        own_limit = status == Status.ITERATION_LIMIT and request.max_iter is None
        if results[-1].interrupted or not (status == Status.STALLED or own_limit):
            break
    last = results[-1]
    if last.status.is_verdict or len(results) == 1:
        return last
    best = min(results, key=lambda result: _shortfall(result, request.certifier.sign))
    return replace(best, seconds=last.seconds, interrupted=last.interrupted)


def steps(
    problem: Problem,
    method: str = "auto",
    tol: float = 1e-8,
    max_iter: int | None = None,
    time_limit: float | None = None,
    x0: Any = None,
    **method_options: Any,
) -> Iterator[Step]:
    """The steps that `solve` would record, computed one at a time."""
    request = _request(problem, tol, max_iter, time_limit, x0, detailed=True)
    chosen = next(methods_to_try(problem, method))
    return _Run(request, chosen, method_options, None).steps()


@dataclass(frozen=True)
class _Request:
    problem: Problem
    settings: Settings
    max_iter: int | None
    time_limit: float
    started: float
    certifier: Certifier


def checked_tol(tol: Any) -> float:
    tol = as_number("tol", tol)
    if not 0 < tol < 1:
        raise ProblemError(f"tol must lie between 0 and 1, not {tol:g}.")
    return float(tol)


def _request(
    problem: Problem, tol: Any, max_iter: Any, time_limit: Any, x0: Any, *, detailed: bool
) -> _Request:
    started = time.perf_counter()
    problem, tol = checked_problem(problem), checked_tol(tol)
    if max_iter is not None:
        if as_number("max_iter", max_iter) < 0 or float(max_iter) % 1:
            raise ProblemError(f"max_iter must be a whole number, 0 or more, not {max_iter}.")
        max_iter = int(float(max_iter))
    if time_limit is None or time_limit == math.inf:
        time_limit = math.inf
    elif (time_limit := as_number("time_limit", time_limit)) < 0:
        raise ProblemError(f"time_limit must be 0 or more seconds, not {time_limit:g}.")
    if x0 is not None:
        x0 = as_vector("x0", x0, problem.n, f"there are {problem.n} variables")
    settings = Settings(tol, x0, bool(detailed))
    return _Request(problem, settings, max_iter, time_limit, started, Certifier(problem, tol))


def _shortfall(result: Result, sign: float) -> tuple[float, tuple[bool, float]]:
    assert isinstance(result.certificate, Optimality)
    return result.gap, merit(result.certificate, sign)


@dataclass(frozen=True)
class _End:
    status: Status
    reason: str = ""
    proof: Optimality | Farkas | Ray | None = None
    interrupted: bool = False


class _Run:
    """One method on one problem."""

    def __init__(
        self, request: _Request, method: Method, options: dict[str, Any], callback: Callback | None
    ) -> None:
        self.request, self.method, self.callback = request, method, callback
        self.options = method.checked_options(options)
        default = method.max_iter(request.problem) if callable(method.max_iter) else method.max_iter
        self.max_iter = default if request.max_iter is None else request.max_iter
        self.progress = Progress(request.certifier)
        self.last: Step | None = None
        self.phases = 0
        self.end: _End | None = None

    def steps(self) -> Generator[Step, None, None]:
        """Run to the end, yielding the steps only if they are to be kept."""
        request = self.request
        source = self.method.run(request.problem, request.settings, **self.options)
        while self.end is None:
            # Overflow and 0/0 show as non-finite steps, which end the run with a reason.
            with np.errstate(all="ignore"), deadline(self._last_moment()):
                step = self._advance(source)
            if step is None:
                break
            if self.callback is not None:
                answer = self.callback(step)
                if self.end is None and isinstance(answer, bool | np.bool_) and answer:
                    self.end = _End(Status.STALLED, "Stopped on request.", interrupted=True)
            if request.settings.detailed:
                yield step

    def result(self) -> Result:
        request, end = self.request, self.end
        assert end is not None
        problem, x0 = request.problem, request.settings.x0
        status, proof = end.status, end.proof
        if isinstance(proof, Ray):
            x, objective, gap = proof.point, -request.certifier.sign * math.inf, math.nan
        elif isinstance(proof, Farkas):
            assert self.last is not None
            x, objective, gap = self.last.x, request.certifier.sign * math.inf, math.nan
        else:
            proof = proof or self._conclusion()
            x, objective, gap = proof.x, proof.objective, proof.gap
            status = Status.OPTIMAL if proof.holds else status
        message = describe(proof, end.reason)
        if status == Status.OPTIMAL and (remark := self.method.remark(problem, x)):
            message += f" {remark}"
        if x0 is not None and not self.method.takes_start:
            message += f" {self.method.name} chooses its own start, so x0 was not used."
        return Result(
            status=status,
            x=x + 0.0,
            objective=objective,
            gap=gap,
            iterations=self.last.iteration if self.last else 0,
            message=message,
            method=self.method.name,
            certificate=proof,
            steps=(),
            problem=problem,
            options=self.options,
            tol=request.settings.tol,
            seconds=self._seconds(),
            interrupted=end.interrupted and not status.is_verdict,
        )

    def _conclusion(self) -> Optimality:
        problem, x0 = self.request.problem, self.request.settings.x0
        with np.errstate(all="ignore"), deadline(self._last_moment() + _GRACE):
            proof = self.progress.conclusion(self.last, np.zeros(problem.n) if x0 is None else x0)
            if proof.feasible or self.method.restore is None:
                return proof
            with suppress(np.linalg.LinAlgError, OutOfTimeError):
                return self.progress.conclusion(None, self.method.restore(problem, proof.x))
            return proof

    def _last_moment(self) -> float:
        return self.request.started + self.request.time_limit + _GRACE

    def _seconds(self) -> float:
        return time.perf_counter() - self.request.started

    def _advance(self, source: Steps) -> Step | None:
        """The next step, judged; None if the run ended before one was made."""
        step = self._next(source)
        if isinstance(step, _End):
            self.end = step
            return None
        self.phases = self.phases + 1 if self.last and self.last.iteration == step.iteration else 0
        self.last = step
        certificate = self.progress.check(step) if step.check else None
        self.end = self._verdict(step, certificate) or self._limit()
        if self.request.settings.detailed or self.callback is not None:
            return self.progress.completed(step, certificate, self._seconds())
        return step

    def _next(self, source: Steps) -> Step | _End:
        try:
            step = next(source)
        except StopIteration as stop:
            return _End(Status.STALLED, stop.value or "The method can go no further.")
        except OutOfTimeError:
            return self._out_of_time()
        except (np.linalg.LinAlgError, ArithmeticError) as error:
            return _End(Status.STALLED, f"The arithmetic broke down ({error}).")
        if step.iteration > self.max_iter:
            return _End(Status.ITERATION_LIMIT, f"Reached the limit of {self.max_iter} iterations.")
        if not np.isfinite(step.x).all():
            return _End(Status.STALLED, f"The point is not finite in iteration {step.iteration}.")
        return step

    def _verdict(self, step: Step, certificate: Optimality | None) -> _End | None:
        certifier, claim = self.request.certifier, step.evidence
        if isinstance(claim, Farkas) and (farkas := checked_farkas(certifier.rows, claim)):
            return _End(Status.INFEASIBLE, proof=farkas)
        if isinstance(claim, Ray) and (ray := checked_ray(certifier, claim)):
            return _End(Status.UNBOUNDED, proof=ray)
        if certificate and certificate.holds:
            return _End(Status.OPTIMAL, proof=certificate)
        return None

    def _out_of_time(self) -> _End:
        return _End(Status.TIME_LIMIT, f"Reached the time limit of {self.request.time_limit:g} s.")

    def _limit(self) -> _End | None:
        if self._seconds() >= self.request.time_limit:
            return self._out_of_time()
        if self.progress.idle >= self.method.patience:
            return _End(Status.STALLED, f"Nothing improved in the last {self.progress.idle} steps.")
        if self.phases >= _MOST_PHASES:
            return _End(Status.STALLED, f"One iteration took more than {_MOST_PHASES} steps.")
        return None
