"""Reading a recorded run: which findings it has, and which of them are warnings."""

from dataclasses import replace

import numpy as np

from solvers.algorithms.table import is_built_in, method_named
from solvers.diagnosis import causes, paths
from solvers.diagnosis.advice import advised
from solvers.diagnosis.finding import Finding
from solvers.diagnosis.history import History
from solvers.diagnosis.rates import FINITE_METHODS, LONG, rates
from solvers.result import Result, Status

# These runs are not converging, so they have no rate.
_DEAD_ENDS = ("divergence", "jamming", "precision_floor")


def diagnose(result: Result) -> list[Finding]:
    """What a recorded run shows, warnings first and the most telling of them at the head."""
    if isinstance(result, Result) and not result.steps and not result.iterations:
        return []
    history = History(result)
    with np.errstate(all="ignore"):
        behaviour = _behaviour(history)
        stalled = result.status == Status.STALLED and not result.interrupted
        troubled = stalled or any(f.warning and _is_trouble(f, result) for f in behaviour)
        found = [causes.ill_conditioned(history, troubled), causes.bad_scaling(history)]
        findings = [*behaviour, *(replace(f, warning=troubled) for f in found if f)]
        if corner := causes.degenerate(history):
            idle = corner.evidence.get("idle pivots", 0)
            wasteful = idle >= max(result.iterations / 2, LONG / 5)
            findings.append(replace(corner, warning=stalled or wasteful))
        findings = [advised(f, history) if f.warning else f for f in findings]
    return sorted(findings, key=lambda finding: not finding.warning)


def _behaviour(history: History) -> list[Finding]:
    """The shape of the path if it has a telling one, and the rate if the run is converging."""
    result = history.result
    short = not result.status.is_verdict
    shape = _shape(history, short)
    if shape and shape.kind in _DEAD_ENDS:
        return [replace(shape, warning=True)]
    speeds = rates(history)
    warning = short or any(_is_trouble(speed, result) for speed in speeds)
    if shape and shape.kind == "oscillation":
        speeds = [s for s in speeds if result.status != Status.STALLED and not _is_flat(s)]
    if shape:
        # The shape is then the cause, and the rate only follows from it.
        return [replace(shape, warning=warning), *speeds]
    return [replace(speed, warning=warning) for speed in speeds]


def _shape(history: History, short: bool) -> Finding | None:
    result, tail = history.result, paths.Tail(history)
    if result.method in FINITE_METHODS and result.status != Status.STALLED:
        return None
    # A method that takes no start iterates on something else, and x only follows, often jerkily.
    walks = not is_built_in(result.method) or method_named(result.method).takes_start
    turning = (paths.zigzag(tail) or paths.oscillation(tail)) if walks else None
    if not short:
        return (
            turning if result.status == Status.OPTIMAL and result.iterations >= LONG / 4 else None
        )
    # Rounding makes points go to and fro as well, so a floor is looked for before a swing.
    stuck = paths.precision_floor(tail) or paths.divergence(tail) or paths.jamming(tail)
    return stuck or turning or paths.standstill(tail)


def _is_trouble(finding: Finding, result: Result) -> bool:
    """False for a run that is doing well, even if a limit cut it off."""
    if finding.factor is not None:
        return finding.factor > 0.9 and result.iterations >= LONG
    return finding.kind not in ("finite", "superlinear")


def _is_flat(speed: Finding) -> bool:
    return speed.evidence.get("power", 1) < 0.05 or speed.factor == 1
