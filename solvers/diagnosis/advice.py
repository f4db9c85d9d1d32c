"""What to try about a finding."""

import math
from dataclasses import replace
from typing import Any

from solvers.algorithms.table import method_named, method_names
from solvers.diagnosis.finding import Finding, Remedy
from solvers.diagnosis.history import History
from solvers.diagnosis.rates import LONG
from solvers.result import Result, Status

Advice = tuple[str, Remedy | None]

_FOR_A_FORECAST = 5
_IN_GENERAL = {
    "sublinear": "Each digit costs more than the last.",
    "linear": "Steps that use curvature converge faster.",
    "zigzag": "Rescale the variables, or take steps that use curvature.",
    "jamming": "The direction must allow for the constraints that are nearly active.",
    "oscillation": "Shorten the step.",
    "divergence": "Shorten the step, and check its sign.",
    "precision_floor": "More iterations will not help.",
    "ill_conditioned": "Drop or combine what is nearly dependent.",
    "bad_scaling": "Choose units that bring the coefficients near 1.",
    "degenerate": "Remove the constraints that are redundant.",
}


def advised(finding: Finding, history: History) -> Finding:
    """A cure within the same method comes first, since that is what the user is studying."""
    result = history.result
    advice, remedy = (
        _by_option(finding, result)
        or _by_tolerance(finding, history)
        or _by_limit(finding, history)
        or _by_method(finding, history)
    )
    return replace(finding, advice=advice, remedy=remedy)


def _by_option(finding: Finding, result: Result) -> Advice | None:
    method, options, kind = result.method, result.options, finding.kind
    p = getattr(result.problem, "p", 2.0)
    slow = kind in ("linear", "sublinear", "zigzag") and result.iterations >= LONG
    if method == "irls" and p > 2 and (slow or kind in ("oscillation", "divergence")):
        best = float(f"{1 / (p - 1):.3g}")
        if not math.isclose(options["damping"], best, rel_tol=0.05) and p <= 10:
            words = "A damping of 1/(p − 1) turns the step into Newton's."
            return words, _again(result, f"Set damping to {best:g}", damping=best)
    if method == "cutting-plane" and options["variant"] == "paper" and (slow or kind == "jamming"):
        words = "Centring keeps the points away from the boundary."
        return words, _again(result, "Use the centred variant", variant=None)
    if method == "interior-point" and options["sigma"] is not None and slow:
        words = "Let the predictor choose how far μ falls."
        return words, _again(result, "Leave sigma automatic", sigma=None)
    return None


def _by_tolerance(finding: Finding, history: History) -> Advice | None:
    """Fewer digits than usual are settled for only if no other method has more."""
    result = history.result
    loosest = 1e-9 if history.reference.status.is_verdict else 1e-6
    if finding.kind != "precision_floor" or not 0 < result.gap <= loosest:
        return None
    tol = 10.0 ** math.ceil(math.log10(3 * result.gap))
    remedy = replace(_again(result, f"Set the tolerance to {tol:g}"), tol=tol)
    words = f"Ask for no more digits than the arithmetic has: a tolerance of {tol:g} is met."
    return words, remedy if result.method in method_names() else None


def _by_limit(finding: Finding, history: History) -> Advice | None:
    """For a run that was cut off while doing well."""
    result = history.result
    if result.status.is_verdict or finding.kind not in ("finite", "superlinear", "linear"):
        return None
    if result.method not in method_names() or result.status == Status.STALLED:
        return None
    needed = 0.0
    if finding.factor is not None and result.iterations >= _FOR_A_FORECAST:
        fall = -math.log(finding.factor)
        needed = math.log(finding.evidence["error"] / result.tol) / fall if fall else math.inf
    bearable = max(3 * result.iterations, 5 * LONG * (result.status == Status.ITERATION_LIMIT))
    if needed > bearable:
        if history.reference.method != result.method or result.iterations >= LONG:
            return None
        needed = 0.0
    words = f"About {needed:,.0f} more should do." if needed >= 2 else "Let it run on."
    if result.status == Status.TIME_LIMIT:
        return _more_time(result, words)
    own = method_named(result.method).max_iter
    usual = own(result.problem) if callable(own) else own
    most = max(usual, _rounded_up(2 * (result.iterations + max(needed, 1))))
    return words, replace(_again(result, f"Allow {most:,} iterations"), max_iter=most)


def _by_method(finding: Finding, history: History) -> Advice:
    """The method that is offered has just been seen to work on this problem."""
    result, reference = history.result, history.reference
    words = _IN_GENERAL.get(finding.kind, "")
    same = reference.method == result.method and not _changed_options(result)
    if not reference.status.is_verdict or (same and reference.iterations <= result.iterations):
        return words, None
    most = _rounded_up(2 * reference.iterations + LONG)
    if same and result.status == Status.TIME_LIMIT:
        return _more_time(result, f"It gets there in iteration {reference.iterations:,}.")
    if same:
        remedy = replace(_again(result, f"Allow {most:,} iterations"), max_iter=most)
        return f"It gets there in iteration {reference.iterations:,}.", remedy
    plural = "" if reference.iterations == 1 else "s"
    outcome = f"{reference.method} needs {reference.iterations:,} iteration{plural}."
    if reference.status != Status.OPTIMAL:
        words, outcome = "", f"{reference.method} proves that the problem is {reference.status}."
    limited = result.status == Status.ITERATION_LIMIT and result.iterations < most
    remedy = Remedy(f"Use {reference.method}", reference.method, max_iter=most if limited else None)
    return f"{words} {outcome}".strip(), remedy


def _more_time(result: Result, words: str) -> Advice:
    seconds = float(_rounded_up(max(4 * result.seconds, 1)))
    return words, replace(_again(result, f"Allow {seconds:g} s"), time_limit=seconds)


def _again(result: Result, label: str, **changes: Any) -> Remedy:
    options = _changed_options(result) | changes
    return Remedy(label, result.method, {k: v for k, v in options.items() if v is not None})


def _changed_options(result: Result) -> dict[str, Any]:
    known = method_named(result.method).options if result.method in method_names() else ()
    given = {option.name: result.options[option.name] for option in known}
    return {o.name: given[o.name] for o in known if given[o.name] != o.default}


def _rounded_up(count: float) -> int:
    unit = 10 ** int(math.log10(count))
    return math.ceil(count / unit) * unit
