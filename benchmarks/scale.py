"""Show how the time and the peak memory of a fit grow with its rows, as a Markdown table.

    python -m benchmarks.scale [dense] [sparse] [-p P ...]

The time includes building the problem. Memory is the peak of what NumPy and Python allocate
from then on, the problem's own copy of the data included, against the size of A and b.
"""

import argparse
import math
import sys
import tracemalloc
from functools import partial

import scipy.sparse as sp
from threadpoolctl import threadpool_limits

import solvers
from benchmarks.timing import (
    Stopwatch,
    add_options,
    duration,
    machine,
    stopwatch,
    table_head,
    table_row,
)
from solvers.examples.generated import gaussian_fit, sparse_fit

_SIZES = {"dense": (gaussian_fit, 200_000, 200), "sparse": (sparse_fit, 1_000_000, 1000)}
_MOST_GROWTH = 12
_MOST_DENSE_MEMORY = 4


def _solve(data: solvers.Fit, p: float) -> solvers.Result:
    return solvers.solve(solvers.Fit(data.A, data.b, p, nonneg=True))


def _memory(data: solvers.Fit, p: float) -> tuple[int, float]:
    """The bytes of the data, and the peak as a multiple of them."""
    A = data.A
    parts = (A.data, A.indices, A.indptr) if sp.issparse(A) else (A,)
    size = sum(part.nbytes for part in (*parts, data.b))
    tracemalloc.start()
    _solve(data, p)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return size, peak / size


def _report(kind: str, p: float, watch: Stopwatch) -> tuple[str, bool]:
    make, rows, columns = _SIZES[kind]
    before, small = watch.best(partial(_solve, make(rows // 10, columns), p))
    data = make(rows, columns)
    seconds, large = watch.best(partial(_solve, data, p))
    size, peak = _memory(data, p)
    checks = {
        "status": small.status == large.status == solvers.Status.OPTIMAL,
        "time": seconds <= _MOST_GROWTH * before,
        "memory": kind == "sparse" or peak <= _MOST_DENSE_MEMORY,
    }
    missed = [name for name, holds in checks.items() if not holds]
    line = table_row(
        f"{kind}, {rows:,} x {columns}, p = {p:g}",
        large.method,
        f"{duration(before)} ({small.iterations})",
        f"{duration(seconds)} ({large.iterations})",
        f"{seconds / before:.1f}x",
        f"{size / 1e6:.0f} MB",
        f"{peak:.2f}x",
        f"**miss**: {', '.join(missed)}" if missed else "pass",
    )
    return line, not missed


def main() -> int:
    parser = argparse.ArgumentParser(description="Time and memory against the rows of a fit.")
    parser.add_argument("kinds", nargs="*", metavar="KIND", help="dense, sparse; both by default")
    parser.add_argument("-p", type=float, nargs="+", default=[1, 1.5, 2, 3, math.inf])
    add_options(parser)
    options = parser.parse_args()
    for kind in set(options.kinds) - set(_SIZES):
        parser.error(f"the kinds are dense and sparse, not {kind!r}")
    print(machine(options, ("numpy", "scipy")))
    print(
        f"Targets: ten times the rows in {_MOST_GROWTH} times the time, and for dense fits a peak "
        f"of {_MOST_DENSE_MEMORY} times the data. Iterations are in brackets.\n"
    )
    titles = "Fit, x >= 0", "Method", "A tenth of the rows", "All rows", "Growth", "Data"
    print(table_head(*titles, "Peak memory", "Verdict"), flush=True)
    all_passed = True
    with threadpool_limits(options.threads):
        for kind in options.kinds or _SIZES:
            for p in options.p:
                line, passed = _report(kind, p, stopwatch(options))
                print(line, flush=True)
                all_passed &= passed
    return 0 if all_passed else 1


if __name__ == "__main__":
    sys.exit(main())
