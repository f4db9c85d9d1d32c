"""Least distance problems, solved step by step and with proof."""

import importlib
from typing import Any

from solvers.algorithms.table import methods
from solvers.driver import solve, steps
from solvers.errors import ProblemError
from solvers.examples import example, example_names
from solvers.problems import Fit, Inequalities, LinearProgram, MinNorm, QuadraticProgram
from solvers.result import Result, Status
from solvers.step import Step

__all__ = [
    "Fit",
    "Inequalities",
    "LinearProgram",
    "MinNorm",
    "ProblemError",
    "QuadraticProgram",
    "Result",
    "Status",
    "Step",
    "example",
    "example_names",
    "methods",
    "solve",
    "steps",
]


def __getattr__(name: str) -> Any:
    if name in ("parse", "load", "from_dict"):
        return getattr(importlib.import_module("solvers.formats"), name)
    if name in ("diagnose", "register", "race", "sweep", "replay"):
        return getattr(importlib.import_module("solvers.diagnosis"), name)
    raise AttributeError(name)
