"""The simplex method (Dantzig, 1947): from corner to corner along improving edges."""

from solvers.algorithms.simplex.pivoting import Details, Tableau, run
from solvers.method import Method, Option, Phase
from solvers.reductions.standard_form import too_large
from solvers.step import Farkas, Ray, Step

__all__ = ["METHOD", "Details", "Tableau"]

_REASONS = {
    "dantzig": "has the most negative reduced cost",
    "bland": "is the first with a negative reduced cost",
    "greatest": "gains the most along its edge, at reduced cost",
}


def _start(step: Step) -> str:
    if step.details.first_phase:
        return (
            "The slacks give no feasible corner, so a first phase adds artificial variables and "
            "drives their sum to 0."
        )
    return "With the other variables at 0, the slacks give a feasible corner to start from."


def _enter(step: Step) -> str:
    details = step.details
    choice = f"{details.entering} {_REASONS[details.rule]}, {details.reduced_cost:.4g}"
    if details.cycled:
        return f"A basis came round again, so Bland's rule breaks the cycle: {choice}."
    return f"{choice}, so it enters: letting it grow from 0 moves along an edge."


def _leave(step: Step) -> str:
    details = step.details
    if details.reduced_cost is None:
        return f"The artificial {details.leaving} is 0 but still basic, so it is pivoted out."
    if details.ratio == 0:
        return f"{details.leaving} is 0 already, so {details.entering} cannot grow at all."
    return (
        f"{details.leaving} is the first to reach 0, when {details.entering} is "
        f"{details.ratio:.4g}, so it leaves: the edge ends there."
    )


def _pivot(step: Step) -> str:
    details = step.details
    swap = f"{details.entering} replaces {details.leaving} in the basis"
    if details.ratio == 0:
        return f"{swap}, but the point stays where it is: a degenerate pivot."
    if details.first_phase:
        return f"{swap}, and the artificial variables' sum falls to {details.artificial:.4g}."
    return f"{swap}: the next corner, where the objective is {step.objective:.6g}."


def _stop(step: Step) -> str:
    if isinstance(step.evidence, Ray):
        return "No constraint ends this direction, and the objective improves all along it."
    if not isinstance(step.evidence, Farkas):
        return "No reduced cost is negative: no edge improves on this corner, so it is optimal."
    if step.details.first_phase:
        return "No pivot lowers the artificial variables' sum to 0, so no point is feasible."
    return "The equations contradict one another, so there is no corner to start from."


METHOD = Method(
    name="simplex",
    summary="Walk from corner to corner along edges that improve the objective.",
    source="Dantzig (1947)",
    kinds=("lp",),
    run=run,
    phases=(
        Phase("start", "start from slacks and artificials", _start),
        Phase("enter", "enter: a column with cost < 0", _enter),
        Phase("leave", "leave: least b_{i} / a_{ij} with a_{ij} > 0", _leave),
        Phase("pivot", "pivot on a_{ij}, and repeat", _pivot),
        Phase(
            "feasible",
            "artificials at 0: second phase",
            "The artificial variables are gone, so this corner is feasible: the second phase "
            "starts here.",
        ),
        Phase("stop", "stop if no column or row qualifies", _stop),
    ),
    objection=lambda problem: too_large(problem, 2000),
    options=(
        Option(
            "rule",
            "dantzig",
            "Which column enters: the most negative reduced cost, the first negative one, or "
            "the one whose edge gains the most.",
            choices=tuple(_REASONS),
        ),
    ),
    max_iter=50_000,
)
