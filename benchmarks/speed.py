"""Time `solvers.solve(problem)` against other solvers, and print a Markdown table.

    python -m benchmarks.speed [ROW ...]

Both sides start from the same arrays, so our time includes checking and copying them into a
problem. Ours ends with a certified gap of 1e-8. A peer's answer counts if its objective agrees
with ours to 1e-6. The Netlib row reads the folder named by LDLAB_CORPUS.
"""

import argparse
import math
import os
import statistics
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import solvers
from benchmarks import peers
from benchmarks.peers import Peer, Terms
from benchmarks.timing import (
    Stopwatch,
    add_options,
    duration,
    machine,
    stopwatch,
    table_head,
    table_row,
)
from solvers.examples import generated
from solvers.problems import Problem

_AGREEMENT = 1e-6
_TIME_LIMIT = 120.0
_PACKAGES = ("numpy", "scipy", "cvxpy", "clarabel", "highspy", "daqp", "piqp")


@dataclass(frozen=True)
class Row:
    key: str
    work: str
    problems: Callable[[], list[Problem]]
    """Where there are several, the times are geometric means."""
    rivals: tuple[Peer, ...]
    """The fastest of these that gets the answer is the peer."""
    target: float | None
    """The least speed-up that passes. A row without one is there to be seen."""


def _netlib() -> list[Problem]:
    folder = os.environ.get("LDLAB_CORPUS")
    paths = sorted(Path(folder, "netlib").glob("*.mps*")) if folder else []
    return [solvers.load(path) for path in paths]


def _rows() -> list[Row]:
    def one(
        key: str,
        work: str,
        make: Callable[[int, int], Problem],
        size: tuple[int, int],
        rivals: tuple[Peer, ...],
        target: float | None,
        p: float | None = None,
    ) -> Row:
        def problems() -> list[Problem]:
            problem = make(*size)
            return [problem.with_p(p) if hasattr(problem, "with_p") and p else problem]

        key, norm = (f"{key}-{p:g}", f", p = {p:g}") if p else (key, "")
        return Row(key, f"{work}, {size[0]} x {size[1]}{norm}", problems, rivals, target)

    g, smooth, sharp = generated, (1.5, 3), (1, math.inf)
    clarabel, lbfgsb, nnls = (peers.CLARABEL,), (peers.LBFGSB,), (peers.NNLS,)
    highs, qp = peers.HIGHS_METHODS, peers.QP_SOLVERS
    fit = ("fit, x >= 0, Gaussian", g.gaussian_fit, (2000, 200))
    peaks = ("fit, x >= 0, overlapping peaks", g.overlapping_peaks, (2000, 200))
    shortest = ("least norm, Ax = b, x >= 0", g.least_norm, (200, 2000))
    conflict = ("inconsistent inequalities", g.inconsistent_inequalities, (20_000, 500))
    return [
        *(one("fit", *fit, clarabel, 100, p) for p in smooth),
        *(one("fit", *fit, highs, 4, p) for p in sharp),
        *(one("peaks", *peaks, lbfgsb + clarabel, 8, p) for p in smooth),
        one("nnls-well", "NNLS, Gaussian", g.gaussian_fit, (4000, 1000), nnls, 10),
        one("nnls-ill", "NNLS, condition 1e6", g.ill_conditioned_fit, (4000, 1000), nnls, 10),
        one("nnls-peaks", "NNLS, overlapping peaks", g.overlapping_peaks, (4000, 1000), nnls, 10),
        *(one("norm", *shortest, clarabel, 50, p) for p in smooth),
        one("distance", "dense least distance", g.least_distance, (2000, 500), qp, 1),
        one("qp", "dense QP", g.quadratic_program, (1000, 500), qp, 1),
        one("inequalities", *conflict, (peers.CHOLESKY,), 1 / 3),
        one("lp", "dense LP", g.linear_program, (300, 900), highs, 10),
        Row("netlib", "Netlib, geometric mean", _netlib, (peers.HIGHS,), 1 / 4),
        *(one("lbfgsb", *fit, lbfgsb, None, p) for p in smooth),
        *(one("dual", *fit, peers.HIGHS_ON_DUAL, None, p) for p in sharp),
    ]


def _ours(problem: Problem) -> solvers.Result:
    """Build the problem afresh from its arrays, and solve it."""
    c = problem.constraints
    region = {"A_ub": c.A_ub, "b_ub": c.b_ub, "A_eq": c.A_eq, "b_eq": c.b_eq}
    region["bounds"] = np.column_stack([c.lower, c.upper])
    match problem:
        case solvers.Fit():
            problem = solvers.Fit(problem.A, problem.b, problem.p, problem.nonneg)
        case solvers.MinNorm():
            problem = solvers.MinNorm(problem.p, **region)
        case solvers.Inequalities():
            problem = solvers.Inequalities(problem.A, problem.b)
        case solvers.QuadraticProgram():
            problem = solvers.QuadraticProgram(problem.P, problem.q, **region)
        case solvers.LinearProgram():
            problem = solvers.LinearProgram(
                problem.c, constant=problem.constant, maximize=problem.maximize, **region
            )
    return solvers.solve(problem, time_limit=_TIME_LIMIT)


@dataclass(frozen=True)
class Race:
    method: str
    ours: float
    peer: str = ""
    theirs: float = math.nan
    difference: float = math.nan
    """Between the two objectives, relative."""
    fault: str = ""


def _race(problem: Problem, rivals: tuple[Peer, ...], watch: Stopwatch, threads: int) -> Race:
    seconds, result = watch.best(partial(_ours, problem))
    race = Race(result.method, seconds)
    if result.status != solvers.Status.OPTIMAL:
        return replace(race, fault=f"ours ended {result.status}")
    race, limit = replace(race, fault="no peer agrees"), _TIME_LIMIT
    for peer in rivals:
        theirs, x = watch.best(
            partial(peer.solve, problem, Terms(threads, limit, result.objective))
        )
        if x is None or theirs >= limit:
            continue
        difference = (
            abs(problem.objective(x) / result.objective - 1) if peer.is_solver else math.nan
        )
        if not difference > _AGREEMENT:
            race, limit = Race(result.method, seconds, peer.name, theirs, difference), theirs
    return race


def _speed_up(ratio: float) -> str:
    return f"{ratio:.3g}x faster" if ratio >= 1 else f"{1 / ratio:.3g}x slower"


def _report(row: Row, watch: Stopwatch, threads: int) -> tuple[str, bool]:
    """The line of the table, and whether all is well."""
    target = "none" if row.target is None else f"{row.target:g}x"
    if row.target is not None and row.target < 1:
        target = f"within {1 / row.target:g}x"
    if not (problems := row.problems()):
        return table_row(row.work, *[""] * 6, target, "skipped: set LDLAB_CORPUS"), True
    watch = replace(watch, budget=watch.budget / math.sqrt(len(problems)))
    races = [_race(problem, row.rivals, watch, threads) for problem in problems]
    methods = ", ".join(sorted({race.method for race in races}))
    ours = statistics.geometric_mean(race.ours for race in races)
    if faults := [race.fault for race in races if race.fault]:
        verdict = f"**miss**: {faults[0]} ({len(faults)} of {len(races)})"
        return table_row(row.work, methods, duration(ours), *[""] * 4, target, verdict), False
    theirs = statistics.geometric_mean(race.theirs for race in races)
    difference = max(race.difference for race in races)
    passed = theirs / ours >= (row.target or 0)
    line = table_row(
        row.work,
        methods,
        duration(ours),
        races[0].peer,
        duration(theirs),
        "" if math.isnan(difference) else f"{difference:.0e}",
        _speed_up(theirs / ours),
        target,
        "" if row.target is None else "pass" if passed else "**miss**",
    )
    return line, passed


def main() -> int:
    rows = _rows()
    parser = argparse.ArgumentParser(description="Time the solvers against their peers.")
    keys = ", ".join(row.key for row in rows)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"the start of any of: {keys}")
    add_options(parser)
    options = parser.parse_args()
    for start in options.rows:
        if not any(row.key.startswith(start) for row in rows):
            parser.error(f"no row starts with {start!r}; the rows are {keys}")
    print(machine(options, _PACKAGES))
    titles = "Work", "Method", "Our time", "Peer", "Its time", "Objectives differ by", "We are"
    print(table_head(*titles, "Target", "Verdict"), flush=True)
    all_passed = True
    with threadpool_limits(options.threads):
        for row in rows:
            if row.key.startswith(tuple(options.rows) or ""):
                line, passed = _report(row, stopwatch(options), options.threads)
                print(line, flush=True)
                all_passed &= passed
    return 0 if all_passed else 1


if __name__ == "__main__":
    sys.exit(main())
