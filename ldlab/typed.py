"""What people type into the fields for a run's limits and start, read and written back."""

from solvers import ProblemError
from solvers.arrays import as_number, as_vector
from solvers.formats import parse_matrix


def read_tolerance(typed: str) -> float:
    tol = as_number("The tolerance", typed.strip() or 1e-8)
    if not 0 < tol < 1:
        raise ProblemError(f"The tolerance must lie between 0 and 1, not {tol:g}.")
    return tol


def read_seconds(typed: str, default: float, most: float) -> float:
    seconds = as_number("The time limit", typed.strip() or default)
    if not 0 < seconds <= most:
        raise ProblemError(f"The time limit must be above 0 and at most {most:g} s.")
    return seconds


def read_iterations(typed: str) -> int | None:
    if not typed.strip():
        return None
    count = as_number("The iteration limit", typed.strip())
    if not 0 <= count < 1e15 or count % 1:
        raise ProblemError(f"The iteration limit must be a whole number, 0 or more, not {typed}.")
    return int(count)


def read_start(typed: str, n: int) -> tuple[float, ...] | None:
    if not typed.strip():
        return None
    try:
        entries = parse_matrix(typed.strip().removeprefix("(").removesuffix(")")).ravel()
    except ProblemError as error:
        raise ProblemError(f"The start must be numbers with commas between. {error}") from None
    return tuple(as_vector("The start", entries, n, f"there are {n} variables").tolist())


def as_typed(value: float | str | tuple[float, ...] | None) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(as_typed, value))
    if value is None or isinstance(value, str):
        return value or ""
    return f"{value:.12g}".replace("e-0", "e-")
