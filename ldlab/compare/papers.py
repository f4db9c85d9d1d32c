"""Three of the papers' tables as they were printed, beside the same runs made now."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

import solvers
from ldlab import charts
from ldlab.charts import Spec
from solvers.diagnosis import sweep
from solvers.examples.generated import inconsistent_inequalities

_BAHI_TOL = 1e-6
# By p: x₁, x₂, the least norm and the iterations.
_BAHI_4_1 = {
    1.8: (0.239018, 0.0019, 2.280894, 165),
    2.0: (0.258333, 0.0, 2.102851, 1),
    2.5: (0.260704, 0.0, 1.842740, 15),
    3.0: (0.261791, 0.0, 1.697914, 20),
    3.5: (0.261952, 0.0, 1.607494, 24),
    3.8: (0.261783, 0.0, 1.568348, 27),
    4.0: (0.261537, 0.000031, 1.546597, 28),
    4.5: (0.253714, 0.001339, 1.507273, 59),
    5.0: (0.258716, 0.000334, 1.472222, 149),
}
# By δ: x₁ and the iterations. x₂ is 0 and the norm 1.69791476 in every row.
_BAHI_4_2 = {
    1.8: (0.26179422, 16),
    1.9: (0.26179173, 18),
    2.0: (0.26179170, 20),
    2.2: (0.26179069, 20),
    2.5: (0.26179026, 23),
    2.8: (0.26179038, 26),
    3.0: (0.26179090, 29),
    4.0: (0.26179037, 39),
    5.0: (0.26179041, 50),
    10.0: (0.26179035, 104),
}
_BAHI_4_2_NORM = 1.69791476
# By the number of inequalities: the iterations on two problems for each number of variables.
_HAN_VARIABLES = (10, 20, 30, 40, 50)
_HAN = {
    10: ((5, 2), (2, 2), (3, 2), (2, 2), (2, 3)),
    20: ((4, 9), (3, 3), (4, 3), (3, 4), (3, 2)),
    30: ((4, 4), (8, 11), (2, 4), (5, 6), (4, 3)),
    40: ((5, 5), (10, 10), (9, 8), (4, 6), (3, 5)),
}


@dataclass(frozen=True)
class Reproduction:
    caption: str
    rows: list[dict[str, Any]]
    plots: dict[str, Spec]


@cache
def _bahi_4_1() -> Reproduction:
    runs = sweep(solvers.example("barrodale-young"), "bahi", "p", _BAHI_4_1, tol=_BAHI_TOL)
    rows = [
        {"p": p}
        | _beside("norm", norm, round(runs[p].objective, 6))
        | _beside("x₁", x1, round(runs[p].x[0], 6))
        | _beside("x₂", x2, round(runs[p].x[1], 6))
        | _beside("iterations", iterations, runs[p].iterations)
        for p, (x1, x2, norm, iterations) in _BAHI_4_1.items()
    ]
    caption = "Bahi (1993), Table 4.1: the Barrodale-Young fit under nine norms, to a gap of 1e-6."
    if off := [f"{row['p']:g}" for row in rows if row["norm, printed"] > row["norm, now"] + 1e-5]:
        caption += f" The printed norms at p = {', '.join(off)} are not the least."
    return Reproduction(caption, rows, _plots(rows, "p", ("iterations", "x₁", "norm")))


@cache
def _bahi_4_2() -> Reproduction:
    problem: Any = solvers.example("barrodale-young")
    dampings = [1 / delta for delta in _BAHI_4_2]
    runs = sweep(problem.with_p(3), "bahi", "damping", dampings, tol=_BAHI_TOL)
    rows = [
        {"δ": delta}
        | _beside("iterations", iterations, run.iterations)
        | _beside("x₁", x1, round(run.x[0], 8))
        | _beside("norm", _BAHI_4_2_NORM, run.objective)
        for (delta, (x1, iterations)), run in zip(_BAHI_4_2.items(), runs.values(), strict=True)
    ]
    caption = "Bahi (1993), Table 4.2: the Barrodale-Young fit at p = 3, with a damping of 1/δ."
    return Reproduction(caption, rows, _plots(rows, "δ", ("iterations", "x₁")))


@cache
def _han() -> Reproduction:
    rows, plots = [], {}
    for m, printed in _HAN.items():
        now = [[_han_iterations(m, n, seed) for seed in (0, 1)] for n in _HAN_VARIABLES]
        for when, pairs in (("printed", printed), ("now", now)):
            cells = {
                f"n = {n}": f"{a}, {b}" for n, (a, b) in zip(_HAN_VARIABLES, pairs, strict=True)
            }
            rows.append({"inequalities": f"m = {m}, {when}"} | cells)
        across = np.array(_HAN_VARIABLES)
        means = {"now": (across, np.mean(now, 1)), "printed": (across, np.mean(printed, 1))}
        plots[f"Mean iterations, m = {m}"] = charts.lines(means, "variables", from_zero=True)
    caption = (
        "Han (1980): iterations on two random problems of each size. The paper does not give its "
        "problems, so ours are others: Gaussian, started from 0."
    )
    return Reproduction(caption, rows, plots)


def _han_iterations(m: int, n: int, seed: int) -> int:
    return solvers.solve(inconsistent_inequalities(m, n, seed), "han").iterations


def _beside(name: str, printed: float, now: float) -> dict[str, float]:
    return {f"{name}, printed": printed, f"{name}, now": now}


def _plots(rows: list[dict[str, Any]], across: str, names: tuple[str, ...]) -> dict[str, Spec]:
    column = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    return {
        name if name == "x₁" else name.capitalize(): charts.lines(
            {when: (column[across], column[f"{name}, {when}"]) for when in ("now", "printed")},
            across,
            from_zero=name == "iterations",
        )
        for name in names
    }


TABLES: dict[str, Callable[[], Reproduction]] = {
    "Bahi's Table 4.1": _bahi_4_1,
    "Bahi's Table 4.2": _bahi_4_2,
    "Han's table": _han,
}
