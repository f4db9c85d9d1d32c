"""A problem together with how it was read."""

from dataclasses import dataclass

from solvers.problems import Fit, Inequalities, MinNorm, Problem


@dataclass(frozen=True)
class Reading:
    problem: Problem
    interpretation: str
    """One sentence on what the input was taken to be."""
    notes: tuple[str, ...] = ()
    """Everything that was skipped, or read in one of several possible ways."""


def counted(count: int, noun: str) -> str:
    """As in "1 row", "3 rows" and "2 entries"."""
    plural = f"{noun[:-1]}ies" if noun.endswith("y") else f"{noun}s"
    return f"{count:,} {noun if count == 1 else plural}"


def summary(problem: Problem) -> str:
    """What kind of problem this is, and its size, as the start of a sentence."""
    variables = counted(problem.n, "variable")
    c = problem.constraints
    count = len(c.b_ub) + len(c.b_eq) + len(c.with_lower) + len(c.with_upper)
    if isinstance(problem, Fit):
        signs = ", all ≥ 0" if problem.nonneg else f", {count} of them ≥ 0" if count else ""
        equations = counted(len(problem.b), "equation")
        return f"A {problem.p:g}-norm fit of {equations} in {variables}{signs}"
    if isinstance(problem, Inequalities):
        soft = counted(len(problem.b) + len(problem.c), "relation")
        hard = counted(count, "hard constraint") if count else "no hard constraints"
        what = "The shortest point of least" if problem.least_norm else "The least"
        return f"{what} violation of {soft} in {variables}, with {hard}"
    constraints = counted(count, "constraint") if count else "no constraints"
    if isinstance(problem, MinNorm):
        return f"The point of least {problem.p:g}-norm in {variables}, with {constraints}"
    kind = "linear" if problem.kind == "lp" else "quadratic"
    return f"A {kind} program in {variables}, with {constraints}"
