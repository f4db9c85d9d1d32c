"""What a problem's answer really is, for judging a run that did not reach it."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

from solvers.algorithms.table import is_built_in, methods_to_try
from solvers.certificates import Optimality
from solvers.driver import solve
from solvers.problems import Problem
from solvers.result import Result, Status

_SECONDS = 3.0
_LONG_SECONDS = 1.0
# Near a smooth optimum x is only as accurate as the square root of the gap.
_FINEST_TOL = 1e-14
_FINISHING_ITERATIONS = 4


@dataclass(frozen=True, eq=False)
class Reference:
    """How method="auto" ends. It does not hold the problem, so it is dropped with it."""

    status: Status
    method: str
    iterations: int
    optimum: Optimality | None


_known: WeakKeyDictionary[Problem, Reference] = WeakKeyDictionary()


def reference(problem: Problem) -> Reference:
    """Found once for each problem, within a few seconds."""
    if problem not in _known:
        _known[problem] = _solved(problem)
    return _known[problem]


def reference_for(result: Result) -> Reference:
    """The same, without doing again what this run has just spent long on."""
    adopt(result)
    if result.seconds > _LONG_SECONDS and result.problem not in _known:
        first = next(methods_to_try(result.problem, "auto"))
        if result.method == first.name and result.options == first.checked_options({}):
            return _of(result)
    return reference(result.problem)


def adopt(result: Result) -> None:
    """Let a verdict that took long serve the other runs of its problem."""
    known = _known.get(result.problem)
    wanted = not known.status.is_verdict if known else result.seconds > _SECONDS
    if wanted and result.status.is_verdict and is_built_in(result.method):
        _known[result.problem] = _of(result)


def _of(result: Result) -> Reference:
    proof = result.certificate
    optimum = proof if isinstance(proof, Optimality) and proof.holds else None
    return Reference(result.status, result.method, result.iterations, optimum)


def _solved(problem: Problem) -> Reference:
    result = solve(problem, time_limit=_SECONDS)
    found = _of(result)
    if found.optimum and result.gap > _FINEST_TOL and result.seconds < _LONG_SECONDS:
        most = result.iterations + _FINISHING_ITERATIONS
        finer = solve(problem, result.method, _FINEST_TOL, most, _SECONDS / 2).certificate
        if isinstance(finer, Optimality) and finer.gap < result.gap:
            return replace(found, optimum=finer)
    return found
