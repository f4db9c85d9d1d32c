"""What a problem's answer really is, for judging a run that did not reach it."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from solvers.certificates import Optimality
from solvers.driver import solve
from solvers.problems import Problem
from solvers.result import Status

SECONDS = 3.0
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


def reference(problem: Problem, seconds: float = SECONDS) -> Reference:
    """Found once for each problem, within about that many seconds."""
    if problem not in _known:
        _known[problem] = _solved(problem, seconds)
    return _known[problem]


def _solved(problem: Problem, seconds: float) -> Reference:
    result = solve(problem, time_limit=seconds)
    proof = result.certificate
    if not (isinstance(proof, Optimality) and proof.holds):
        return Reference(result.status, result.method, result.iterations, None)
    if proof.gap > _FINEST_TOL and result.seconds < seconds / 4:
        most = result.iterations + _FINISHING_ITERATIONS
        finer = solve(problem, result.method, _FINEST_TOL, most, seconds / 2).certificate
        if isinstance(finer, Optimality) and finer.gap < proof.gap:
            proof = finer
    return Reference(result.status, result.method, result.iterations, proof)
