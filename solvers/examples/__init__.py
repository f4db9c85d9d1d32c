"""The built-in problems.

Each is a text file in the typed syntax. Lines that begin with `#:` hold its card, in TOML:
title, group, notice, and optionally place, source, method, start, tol, view and options.
"""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from solvers.errors import ProblemError
from solvers.formats import parse
from solvers.problems import Problem

_FOLDER = Path(__file__).parent

GROUPS = (
    "Fitting in a p-norm",
    "The nearest point",
    "Cutting planes",
    "Quadratic programs",
    "Inequalities that conflict",
    "Linear programs",
    "When things go wrong",
)


@dataclass(frozen=True)
class Example:
    name: str
    text: str
    title: str
    group: str
    notice: str
    """One line on what to look for."""
    place: float = math.inf
    """Its place in its group. Without one it comes last."""
    source: str = ""
    method: str = "auto"
    start: list[float] | None = None
    tol: float = 1e-8
    view: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)


def example_names() -> list[str]:
    """The names of the built-in problems."""
    return sorted(path.stem for path in _FOLDER.glob("*.txt"))


def example(name: str) -> Problem:
    """A built-in problem."""
    return parse(example_card(name).text)


def example_card(name: str) -> Example:
    if name not in example_names():
        known = ", ".join(example_names())
        raise ProblemError(f"Unknown example {name!r}. The examples are {known}.")
    return _read(name)


@cache
def _read(name: str) -> Example:
    lines = (_FOLDER / f"{name}.txt").read_text(encoding="utf-8").splitlines()
    card = tomllib.loads("\n".join(line[2:] for line in lines if line.startswith("#:")))
    text = "\n".join(line for line in lines if not line.startswith("#:")).strip()
    return Example(name, text, **card)
