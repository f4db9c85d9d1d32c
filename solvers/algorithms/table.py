"""The table of methods, and what applies to what."""

import importlib
import importlib.util
from collections.abc import Iterator

from solvers.errors import ProblemError
from solvers.method import Method
from solvers.problems import Problem

_BUILT_IN = (
    "bahi",
    "bahi-equalities",
    "bahi-inequalities",
    "lawson-hanson",
    "cutting-plane",
    "closed-form",
    "generalized-dual",
    "hildreth",
    "han",
    "ketabchi-moosaei",
    "projective",
    "simplex",
    "irls",
    "newton",
    "interior-point",
    "block-pivoting",
)
_added: dict[str, Method] = {}


def _module(name: str) -> str:
    return "solvers.algorithms." + name.replace("-", "_")


def method_names() -> list[str]:
    return [name for name in _BUILT_IN if importlib.util.find_spec(_module(name))] + list(_added)


def method_named(name: str) -> Method:
    if name not in method_names():
        known = ", ".join(method_names())
        raise ProblemError(f"Unknown method {name!r}. The methods are auto, {known}.")
    return _added.get(name) or importlib.import_module(_module(name)).METHOD


def is_built_in(name: str) -> bool:
    return name in _BUILT_IN


def add_method(method: Method) -> None:
    """Add a user's method, or replace the one they added under that name."""
    if method.name in (*_BUILT_IN, "auto"):
        raise ProblemError(f"{method.name!r} is the name of a built-in method.")
    _added[method.name] = method


def methods(problem: Problem) -> list[str]:
    """The names of the methods that apply to the problem."""
    return [name for name in method_names() if method_named(name).why_not(problem) is None]


def methods_to_try(problem: Problem, name: str) -> Iterator[Method]:
    """The named method, or for "auto" the methods to try in turn."""
    if name == "auto":
        preferences = importlib.import_module("solvers.algorithms.auto").preferences
        for choice in preferences(problem):
            if method_named(choice).why_not(problem) is None:
                yield method_named(choice)
        return
    method = method_named(name)
    if reason := method.why_not(problem):
        others = ", ".join(methods(problem))
        raise ProblemError(f"Method {name} does not apply: it {reason}. These do: {others}.")
    yield method
