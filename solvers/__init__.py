"""Least distance problems, solved step by step and with proof.

The names here are the public interface. The modules beneath may change between releases.
"""

from solvers.algorithms.table import methods
from solvers.diagnosis import diagnose, race, register, replay, sweep
from solvers.driver import solve, steps
from solvers.errors import ProblemError
from solvers.examples import example, example_names
from solvers.formats import from_dict, load, parse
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
    "diagnose",
    "example",
    "example_names",
    "from_dict",
    "load",
    "methods",
    "parse",
    "race",
    "register",
    "replay",
    "solve",
    "steps",
    "sweep",
]
