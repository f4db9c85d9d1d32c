"""An experiment: a problem and a way to run it. The text is the problem's only record."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from threading import Lock
from typing import Any, Self

import cachetools

from ldlab import editing
from ldlab.scenes.run import DEFAULT_PLANE, Plane
from solvers import Fit, Inequalities, ProblemError
from solvers.algorithms.table import method_named, method_names
from solvers.examples import example_card
from solvers.formats import Reading, read_text, to_text, with_p
from solvers.problems import Problem

# Every step of an experiment is kept and drawn. Larger problems are for the Solve page.
MOST_VARIABLES = 200
MOST_ROWS = 5_000
MOST_ENTRIES = 50_000

Options = tuple[tuple[str, float | str], ...]


@dataclass(frozen=True)
class Experiment:
    text: str
    method: str = "auto"
    options: Options = ()
    start: tuple[float, ...] | None = None
    tol: float = 1e-8
    max_iter: int | None = None
    plane: Plane = DEFAULT_PLANE
    p_path: bool = False
    example: str = ""
    """The example whose problem this is, but for p."""

    @classmethod
    def of_example(cls, name: str) -> Self:
        card = example_card(name)
        start = None if card.start is None else tuple(map(float, card.start))
        return cls(card.text, card.method, as_options(card.options), start, card.tol, example=name)

    @property
    def reading(self) -> Reading:
        return _reading(self.text)

    @property
    def problem(self) -> Problem:
        return self.reading.problem

    def with_text(self, text: str) -> Self:
        """Another problem, keeping the settings that still make sense for it."""
        old, changed = self.problem, replace(self, text=text, example="")
        if changed.problem.names != old.names:
            changed = replace(changed, start=None, plane=DEFAULT_PLANE)
        if self.method != "auto" and changed.problem.kind not in method_named(self.method).kinds:
            return replace(changed, method="auto", options=())
        # An optimum that was given belongs to the old problem.
        return replace(changed, options=as_options({**dict(self.options), "optimum": None}))

    def with_problem(self, problem: Problem) -> Self:
        check_size(problem)
        return self.with_text(to_text(problem))

    def with_p(self, p: float | str) -> Self:
        return replace(self, text=with_p(self.text, p))

    def with_method(self, method: str) -> Self:
        """Under another method. An example's own method gets the example's options back."""
        card = example_card(self.example) if self.example else None
        options = card.options if card and card.method == method else {}
        return replace(self, method=method, options=as_options(options))

    def with_option(self, name: str, value: Any) -> Self:
        """With one of the method's options set, or for None back at its default."""
        checked = method_named(self.method).checked_options({name: value})[name]
        options = {**dict(self.options), name: None if value is None else checked}
        return replace(self, options=as_options(options))

    def after(self, move: editing.Move) -> Self:
        """After a drag."""
        if move.get("kind") == "start":
            return replace(self, start=editing.tidy_point(move))
        return self.with_problem(editing.dragged(self.problem, move))

    @property
    def objection(self) -> str | None:
        """Why the chosen method does not apply, if it does not."""
        if self.method == "auto":
            return None
        if self.method not in method_names():
            return "is not installed here"
        return method_named(self.method).why_not(self.problem)


def as_options(options: Mapping[str, Any]) -> Options:
    given = {name: value for name, value in options.items() if value is not None}
    return tuple((k, v if isinstance(v, str) else float(v)) for k, v in sorted(given.items()))


def row_count(problem: Problem) -> int:
    """The problem's equations and inequalities, without its bounds."""
    rows = len(problem.constraints.b_ub) + len(problem.constraints.b_eq)
    rows += len(problem.b) if isinstance(problem, Fit | Inequalities) else 0
    return rows + (len(problem.c) if isinstance(problem, Inequalities) else 0)


def check_size(problem: Problem) -> None:
    m, n = row_count(problem), problem.n
    if n > MOST_VARIABLES or m > MOST_ROWS or m * n > MOST_ENTRIES:
        raise ProblemError(
            f"This problem is {m:,} × {n:,}. Explore steps through up to {MOST_ROWS:,} rows, "
            f"{MOST_VARIABLES} variables and {MOST_ENTRIES:,} coefficients; use the Solve page."
        )


@cachetools.cached(cachetools.LRUCache(64), lock=Lock())
def _reading(text: str) -> Reading:
    reading = read_text(text)
    check_size(reading.problem)
    return reading
