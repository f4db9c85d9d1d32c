"""What method="auto" tries, in order."""

from solvers.problems import Problem


def preferences(problem: Problem) -> tuple[str, ...]:
    """Methods that do not apply are passed over, and a later one runs only if an earlier stalls."""
    return ("interior-point",)
