"""What method="auto" tries, in order."""

from solvers.algorithms.table import method_names
from solvers.problems import Problem

_ORDER = {
    "fit": ("newton", "interior-point", "lawson-hanson", "bahi"),
    "min_norm": ("newton", "interior-point", "lawson-hanson", "bahi-inequalities"),
    "inequalities": ("han", "ketabchi-moosaei", "interior-point"),
    "qp": ("interior-point", "lawson-hanson"),
    "lp": ("interior-point", "simplex"),
}


def preferences(problem: Problem) -> tuple[str, ...]:
    """Methods that do not apply are passed over, and a later one runs only if an earlier stalls."""
    return tuple(name for name in _ORDER[problem.kind] if name in method_names())
