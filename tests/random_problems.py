"""Seeded random problems of every kind, in the shapes that break solvers."""

import numpy as np

import solvers

WELL_SCALED = ("plain", "degenerate", "duplicated", "zero_row", "rank_deficient", "equalities")
FLAVOURS = (*WELL_SCALED, "infeasible", "open", "badly_scaled")


def constraints(rng, n, flavour):
    """Keyword arguments for a region around a known point."""
    m = int(rng.integers(n, 2 * n + 3)) if flavour != "open" else int(rng.integers(1, n + 1))
    A, point, slack = rng.normal(size=(m, n)), 2 * rng.normal(size=n), rng.uniform(0.1, 2, m)
    nonneg = bool(rng.random() < 0.4)
    if flavour == "degenerate":
        A, point = np.round(2 * A), np.round(point)
        slack = np.where(rng.random(m) < 0.6, 0.0, np.ceil(slack))
    if flavour == "rank_deficient":
        A = rng.integers(-3, 4, (m, n - 1)) @ rng.integers(-2, 3, (n - 1, n)).astype(float)
    if nonneg:
        point = np.abs(point)
    b = A @ point + slack
    fields = {"nonneg": nonneg}
    if flavour == "duplicated":
        A, b = np.vstack([A, A[0], 2 * A[-1]]), np.r_[b, b[0], 2 * b[-1]]
    if flavour == "zero_row":
        A, b = np.vstack([np.zeros(n), A]), np.r_[rng.integers(0, 2), b]
    if flavour == "infeasible":
        A = np.round(8 * A) / 8
        weights = rng.integers(1, 3, m)
        A, b = np.vstack([A, -weights @ A]), np.r_[b, -weights @ b - 1]
    if flavour == "equalities":
        E = rng.integers(-4, 5, (int(rng.integers(1, n)), n)).astype(float)
        E = np.vstack([E, E.sum(axis=0)])
        fields |= {"A_eq": E, "b_eq": E @ point}
        if rng.random() < 0.5:
            fields["bounds"] = [(v - 3, v + 1) for v in point]
    if flavour == "badly_scaled":
        rows = 10.0 ** rng.integers(-5, 6, m)
        A, b = A * rows[:, None] * 10.0 ** rng.integers(-2, 3, n), b * rows
    return {"A_ub": A, "b_ub": b, **fields}


def random_problem(kind, flavour, seed, p=2, **extra):
    rng = np.random.default_rng([seed, FLAVOURS.index(flavour)])
    n = int(rng.integers(2, 11))
    region = constraints(rng, n, flavour)
    A, b = region["A_ub"], region["b_ub"]
    if kind == "fit":
        return solvers.Fit(A, b, p, extra.get("nonneg", region["nonneg"]))
    if kind == "min_norm":
        return solvers.MinNorm(p, **region)
    if kind == "inequalities":
        soft = np.vstack([A, -A[: n + 1]]), np.r_[b, -b[: n + 1] - rng.normal(size=len(b[: n + 1]))]
        hard = region if extra.pop("hard", False) else {}
        return solvers.Inequalities(*soft, **hard, **extra)
    if kind == "qp":
        root = rng.integers(-3, 4, (n - 1 if extra.get("singular") else n + 2, n))
        P = root.T @ root + (0 if extra.get("singular") else np.eye(n))
        return solvers.QuadraticProgram(P, 5 * rng.normal(size=n), **region)
    # Half of the costs lean on the constraints, or nearly every program would be unbounded.
    cost = rng.normal(size=n) if seed % 2 else -(rng.integers(0, 3, len(b)) @ A)
    maximize = seed % 3 == 0
    return solvers.LinearProgram(-cost if maximize else cost, maximize=maximize, **region)
