"""The table of methods, and what applies to what."""

from collections.abc import Iterator

from solvers.algorithms import (
    auto,
    bahi,
    bahi_equalities,
    bahi_inequalities,
    block_pivoting,
    closed_form,
    cutting_plane,
    generalized_dual,
    han,
    hildreth,
    interior_point,
    irls,
    ketabchi_moosaei,
    lawson_hanson,
    newton,
    projective,
    simplex,
)
from solvers.errors import ProblemError
from solvers.method import Method
from solvers.problems import Problem, checked_problem

_BUILT_IN: dict[str, Method] = {
    method.name: method
    for method in (
        bahi.METHOD,
        bahi_equalities.METHOD,
        bahi_inequalities.METHOD,
        lawson_hanson.METHOD,
        cutting_plane.METHOD,
        closed_form.METHOD,
        generalized_dual.METHOD,
        hildreth.METHOD,
        han.METHOD,
        ketabchi_moosaei.METHOD,
        projective.METHOD,
        simplex.METHOD,
        irls.METHOD,
        newton.METHOD,
        interior_point.METHOD,
        block_pivoting.METHOD,
    )
}
_added: dict[str, Method] = {}


def method_names() -> list[str]:
    return [*_BUILT_IN, *_added]


def method_named(name: str) -> Method:
    if name not in method_names():
        known = ", ".join(method_names())
        raise ProblemError(f"Unknown method {name!r}. The methods are auto, {known}.")
    return _BUILT_IN.get(name) or _added[name]


def is_built_in(name: str) -> bool:
    return name in _BUILT_IN


def add_method(method: Method) -> None:
    """Add a user's method, or replace the one they added under that name."""
    if method.name in (*_BUILT_IN, "auto"):
        raise ProblemError(f"{method.name!r} is the name of a built-in method.")
    _added[method.name] = method


def methods(problem: Problem) -> list[str]:
    """The names of the methods that apply to the problem."""
    checked_problem(problem)
    return [name for name in method_names() if method_named(name).why_not(problem) is None]


def methods_to_try(problem: Problem, name: str) -> Iterator[Method]:
    """The named method, or for "auto" the methods to try in turn."""
    if name == "auto":
        preferred = map(method_named, auto.preferences(problem))
        yield from (method for method in preferred if method.why_not(problem) is None)
        return
    method = method_named(name)
    if reason := method.why_not(problem):
        others = ", ".join(methods(problem))
        raise ProblemError(f"Method {name} does not apply: it {reason}. These do: {others}.")
    yield method
