"""How a method describes itself to the driver and the app."""

import math
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from solvers.arrays import Array, as_number
from solvers.errors import ProblemError
from solvers.problems import Problem
from solvers.step import Step

# A method that can go no further returns, with a sentence saying why if it knows.
Steps: TypeAlias = Generator[Step, None, str | None]


@dataclass(frozen=True, eq=False)
class Settings:
    """What the driver tells a method about the run."""

    tol: float
    x0: Array | None
    detailed: bool
    """Whether the steps are kept. If not, skip whatever only pictures and diagnosis need."""


@dataclass(frozen=True)
class Option:
    """One of a method's own options: a choice of words, or a number in an interval."""

    name: str
    default: float | str | None
    help: str
    choices: tuple[str, ...] = ()
    low: float = -math.inf
    high: float = math.inf
    ends: str = "()"
    """Which ends of the interval are allowed, in interval notation: "()", "(]", "[)" or "[]"."""

    def checked(self, value: Any) -> float | str | None:
        if value is None:
            return self.default
        if self.choices:
            if not isinstance(value, str) or value not in self.choices:
                allowed = ", ".join(self.choices)
                raise ProblemError(f"{self.name} must be one of {allowed}, not {value!r}.")
            return value
        number = as_number(self.name, value)
        above = number >= self.low if self.ends[0] == "[" else number > self.low
        below = number <= self.high if self.ends[1] == "]" else number < self.high
        if not (above and below):
            interval = f"{self.ends[0]}{self.low:g}, {self.high:g}{self.ends[1]}"
            raise ProblemError(f"{self.name} must lie in {interval}, not {number:g}.")
        return number


@dataclass(frozen=True)
class Phase:
    """One line of a method's listing, and what to say when a step is on it.

    Both are plain text, in which x_{k+1} and x^{2} mark subscripts and superscripts.
    """

    name: str
    line: str
    sentence: str | Callable[[Step], str]

    def describe(self, step: Step) -> str:
        return self.sentence if isinstance(self.sentence, str) else self.sentence(step)


@dataclass(frozen=True)
class Method:
    name: str
    summary: str
    """One line on the idea, for the method picker."""
    source: str
    """Author and year."""
    kinds: tuple[str, ...]
    run: Callable[..., Steps]
    """Called as run(problem, settings, **options), with every option present and checked."""
    phases: tuple[Phase, ...] | Callable[[Any], tuple[Phase, ...]]
    """The listing, or a function from the problem to its listing."""
    objection: Callable[[Any], str | None] = lambda problem: None
    """Why the method does not apply to a problem of one of its kinds: "needs p = 2"."""
    options: tuple[Option, ...] = ()
    takes_start: bool = False
    max_iter: int | Callable[[Any], int] = 1000
    """The default limit, or a function from the problem to it."""
    patience: int = 50
    """How many checked steps in a row may improve nothing before the run has stalled."""
    guarantee: tuple[str, str] | None = None
    """The labels of two shown details: a quantity, and the bound that theory puts on it."""
    remark: Callable[[Problem, Array], str] = lambda problem, x: ""
    """What more the method can say about its optimum, for the result's message."""
    restore: Callable[[Problem, Array], Array] | None = None
    """For a method that is feasible only in the limit: a feasible point near a given one."""

    def listing(self, problem: Problem) -> tuple[Phase, ...]:
        return self.phases(problem) if callable(self.phases) else self.phases

    def why_not(self, problem: Problem) -> str | None:
        """Why the method does not apply, or None if it does."""
        if problem.kind not in self.kinds:
            return f"solves {' and '.join(self.kinds)} problems, not {problem.kind}"
        return self.objection(problem)

    def checked_options(self, given: Mapping[str, Any]) -> dict[str, Any]:
        known = [option.name for option in self.options]
        for name in given:
            if name not in known:
                offer = f"Its options are {', '.join(known)}." if known else "It has none."
                raise ProblemError(f"Method {self.name} has no option {name!r}. {offer}")
        return {option.name: option.checked(given.get(option.name)) for option in self.options}
