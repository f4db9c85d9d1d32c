"""Seeded problems whose answers are planted, so that they are known in any units.

The data are small whole numbers where the norm allows, and units are powers of two, so a change
of units loses nothing. Each maker returns the problem, its status and its optimum.
"""

import math

import numpy as np

import solvers

TWISTS = ("plain", "rows", "columns", "sides", "all units", "big M", "far bounds", "shifted")


def _units(rng, size=None, reach=40):
    return 2.0 ** rng.integers(-reach, reach + 1, size)


def _whole(rng, *shape):
    return rng.integers(-4, 5, shape) * (rng.random(shape) < 0.8) + 0.0


def _normal(v, p):
    """A vector y with ⟨y, v⟩ = ‖y‖_q ‖v‖_p."""
    share = np.abs(v) / np.abs(v).max()
    return np.sign(v) * ((share == 1) if p == math.inf else share ** (p - 1))


def _length(v, p):
    largest = np.abs(v).max()
    return largest * np.linalg.norm(v / largest, p)


def _region(rng, x):
    """Rows through and around x, with redundant ones, and a slope for which x is the best."""
    n = len(x)
    A = _whole(rng, int(rng.integers(1, 2 * n + 2)), n)
    slack = rng.integers(1, 5, len(A)) * (rng.random(len(A)) < 0.5)
    if rng.random() < 0.3:  # no interior
        A, slack = np.vstack([A, -A[0]]), np.r_[0, slack[1:], 0]
    E = _whole(rng, int(rng.integers(0, n // 2 + 1)), n)
    if len(E) and rng.random() < 0.5:
        E = np.vstack([E, E.sum(axis=0)])
    room = np.where(rng.random((n, 2)) < 0.7, math.inf, rng.integers(0, 3, (n, 2)))
    slope = -(rng.integers(0, 4, len(A)) * (slack == 0)) @ A - _whole(rng, len(E)) @ E
    slope += (rng.integers(0, 3, (n, 2)) * (room == 0)) @ [1, -1]
    bounds = x[:, None] + room * [-1, 1]
    return {"A_ub": A, "b_ub": A @ x + slack, "A_eq": E, "b_eq": E @ x, "bounds": bounds}, slope


def _with_row(region, row, side):
    return region | {"A_ub": np.vstack([region["A_ub"], row]), "b_ub": np.r_[region["b_ub"], side]}


def _conflicting(rng, region):
    weights = rng.integers(0, 3, len(region["b_ub"]))
    margin = 2.0 ** -rng.choice([0, 8, 14])
    return _with_row(region, -weights @ region["A_ub"], -weights @ region["b_ub"] - margin)


def _twisted(rng, region, twist, columns):
    """The region in the variables x/columns."""
    region = dict(region)
    if twist == "big M":
        row = _whole(rng, len(columns))
        region = _with_row(region, row, 10.0 ** rng.choice([6, 9, 12, 20]))
    if twist == "far bounds":
        far = 10.0 ** rng.choice([6, 9, 12, 20, 30])
        region["bounds"] = np.clip(region["bounds"], -far, far)
    for A, b in (("A_ub", "b_ub"), ("A_eq", "b_eq")):
        rows = _units(rng, len(region[b]), 40 if twist in ("rows", "all units") else 0)
        region[A], region[b] = region[A] * rows[:, None] * columns, region[b] * rows
    return region | {"bounds": region["bounds"] / columns[:, None]}


def _columns(rng, n, twist):
    each = _units(rng, n, 20 if twist in ("columns", "all units") else 0)
    return each * _units(rng, None, 40 if twist in ("sides", "all units") else 0)


def program(kind, status, twist, seed):
    rng = np.random.default_rng([seed, TWISTS.index(twist)])
    n = int(rng.integers(1, 9))
    x = _whole(rng, n) + (2.0**16 * _whole(rng, n) if twist == "shifted" else 0)
    region, slope = _region(rng, x)
    root = _whole(rng, int(rng.integers(1, n + 3)) if kind == "qp" else 0, n)
    if status == "unbounded" or (status == "infeasible" and seed % 2):
        ray = np.r_[1.0, _whole(rng, n - 1)]
        region["A_ub"] *= np.where(region["A_ub"] @ ray > 0, -1, 1)[:, None]
        for level in (region["A_eq"], root):
            level[:, 0] -= level @ ray
        region["b_ub"] = region["A_ub"] @ x + rng.integers(0, 3, len(region["b_ub"]))
        region["b_eq"] = region["A_eq"] @ x
        region["bounds"][ray < 0, 0], region["bounds"][ray > 0, 1] = -math.inf, math.inf
        slope[0] -= slope @ ray + 2.0 ** -rng.choice([0, 10 - 6 * (twist == "shifted")])
        twist = "plain" if twist in ("big M", "far bounds") else twist
    if status == "infeasible":
        region = (
            _conflicting(rng, region)
            if twist != "shifted"
            else _with_row(region, -region["A_ub"][0], -region["b_ub"][0] - 1)
        )
    P = root.T @ root
    q, columns = slope - P @ x, _columns(rng, n, twist)
    unit = _units(rng, None, 40 if twist in ("sides", "all units") else 0) * rng.choice([1, -1])
    fields = _twisted(rng, region, twist, columns) | {"maximize": bool(unit < 0)}
    if kind == "lp":
        problem = solvers.LinearProgram(unit * q * columns, **fields)
    else:
        P_in_units = unit * P * columns * columns[:, None]
        problem = solvers.QuadraticProgram(P_in_units, unit * q * columns, **fields)
    return problem, status, unit * (x @ P @ x / 2 + q @ x)


def least_norm(p, status, twist, seed):
    rng = np.random.default_rng([seed, TWISTS.index(twist)])
    n = int(rng.integers(1, 9))
    x = np.r_[1.0, _whole(rng, n - 1)] + (2.0**16 * _whole(rng, n) if twist == "shifted" else 0)
    region, slope = _region(rng, x)
    row = slope - _normal(x, p)
    if status == "infeasible":
        region = _with_row(region, -region["A_ub"][0], -region["b_ub"][0] - 1)
    else:
        region = _with_row(region, row, row @ x)
    unit = _units(rng, None, 40 if twist in ("sides", "columns", "all units") else 0)
    problem = solvers.MinNorm(p, **_twisted(rng, region, twist, np.full(n, unit)))
    return problem, status, _length(x, p) / unit


def fit(p, twist, seed):
    """With p = None, a system of inequalities. "shifted" is a nearly exact fit."""
    rng = np.random.default_rng([seed, TWISTS.index(twist)])
    n = int(rng.integers(1, 9))
    m = int(rng.integers(2, 4 * n + 3))
    A, x, r = _whole(rng, m, n), _whole(rng, n), np.r_[5.0, _whole(rng, m - 1)]
    signed = np.full(n, p is not None and seed % 2 == 0)
    x = np.where(signed, np.maximum(x, 0), x)
    counted = np.maximum(r, 0) if p is None else r
    y = _normal(counted, p or 2)
    A[0] += rng.integers(0, 3, n) * (signed & (x == 0)) - y @ A
    A[0, np.abs(A[0]) < 1e-14] = 0
    if rng.random() < 0.4:
        A, x, signed = np.c_[A, A[:, 0], 0 * r], np.r_[x, 0, 0], np.r_[signed, signed[:1], True]
    size = 2.0**-16 if twist == "shifted" else 1.0
    b = A @ x - size * r
    if p is None and twist in ("big M", "far bounds"):
        A, b = np.vstack([A, _whole(rng, len(x))]), np.r_[b, 10.0 ** rng.choice([6, 12, 20, 30])]
    unit = _units(rng, None, 40 if twist in ("sides", "rows", "all units") else 0)
    A, b = A * _columns(rng, len(x), twist) * unit, b * unit
    if p is None:
        problem = solvers.Inequalities(A, b, least_norm=seed % 3 == 0)
    else:
        problem = solvers.Fit(A, b, p, signed)
    return problem, "optimal", _length(counted, p or 2) * size * unit
