"""The first iterate: least squares estimates, moved well inside the bounds (Mehrotra, 1992)."""

import numpy as np

from solvers.algorithms.interior_point.model import Model, Point
from solvers.arrays import Array, Mask
from solvers.linalg.saddle_point import Factor
from solvers.norms import conjugate
from solvers.problems import Fit


def starting_point(model: Model, factor: Factor, x0: Array | None = None) -> Point:
    n, m = model.n, model.m
    nearest, usual, near = model.nearest, model.usual, model.near
    top = np.ones(n)
    if model.has_loss:
        top = np.where(np.isfinite(model.lower) | np.isfinite(model.upper), 1e-2, 1e-10)
    give = model.moves.copy()
    loose = model.index[(model.index >= n) & ~near] - n
    give[loose] = np.maximum((model.b[loose] / usual) ** 2, 1.0)
    factor.factor(top, give + model.softness + 1e-8)
    x, y = factor.solve(top * nearest, model.b)
    if x0 is not None:
        x = x0[model.kept] / model.columns
    if isinstance(model.problem, Fit) and model.normed is not None and model.bounds:
        if x0 is None:
            x = _signed_squares(model, factor, top, x)
        return _feasible_fit(model, np.maximum(x, model.lower))
    w = np.concatenate([x, (model.A @ x - model.b) * model.moves])
    s = model.sign * (w[model.index] - model.bound)
    is_inside = x0 is not None and bool((s > 0).all())
    if not is_inside and model.bounds:
        s = s + max(-1.5 * s.min(), 0.0)
    if model.normed is not None:
        return _with_envelope(model, w, s if is_inside else _lifted(s, near, usual), usual)

    gradient = model.q if model.P is None else model.q + model.P @ x
    y = y * model.softness if model.is_soft else factor.solve(-gradient, np.zeros(m))[1]
    if not model.bounds:
        return Point(w, y, s, s)
    slope = gradient + model.At @ y
    z = model.sign * np.concatenate([slope, -y])[model.index]
    z = np.where(model.gathered(near * 1.0)[model.index] > 1, np.maximum(z, 0.0), z) * near
    z += max(-1.5 * z.min(), 0.0)
    # Without a slope any multipliers will do, and those of rounding size would not.
    z += 1e-2 * (float(np.abs(gradient).mean() or np.abs(y).sum() / max(m, 1)) or usual)
    if not near.any():
        return Point(w, y, s, z * usual / s)
    s = s if is_inside else s + 1e-2 * (float(np.abs(x).mean()) or usual)
    product = float(s[near] @ z[near])
    s, z = s + (not is_inside) * product / (2 * z[near].sum()), z + product / (2 * s[near].sum())
    mu = float(s[near] @ z[near]) / near.sum()
    return Point(w, y, s, np.where(near & (not is_inside), z, mu / s))


def _signed_squares(model: Model, factor: Factor, top: Array, x: Array) -> Array:
    """A rough least squares fit with x ≥ 0, by holding at 0 what wants to go below it."""
    held = np.zeros(model.n, dtype=bool)
    for _ in range(3):
        below = x < model.lower
        if not (below & ~held).any():
            break
        held |= below
        factor.factor(np.where(held, 1e8 * model.m, top), np.full(model.m, 1 + 1e-8))
        x = factor.solve(np.zeros(model.n), model.b)[0]
    return x


def _feasible_fit(model: Model, x: Array) -> Point:
    """The start of a fit at x ≥ 0, with bounds that push back as hard as the residual pulls."""
    w = np.concatenate([x, model.A @ x - model.b])
    point = _with_envelope(model, w, np.ones(model.bounds), model.usual)
    (s_up, s_low), (z_up, z_low) = model.sides(point.s), model.sides(point.z)
    y = 2 * (z_up + z_low) * w[model.n :] / (s_up + s_low)
    pull = np.abs(model.At @ y)[model.index]
    mu = float(point.z[0])
    s = np.maximum(x[model.index], mu / (pull + pull.mean()) if pull.any() else model.usual)
    # Then every iterate has x ≥ 0, and a run that is cut short still has an answer.
    w[model.index] = s
    z = np.concatenate([mu / s, z_up + y / 2, z_low - y / 2])
    return Point(w, y, np.concatenate([s, s_up, s_low]), z, point.t)


def _lifted(s: Array, near: Mask, usual: float) -> Array:
    return s + (0.5 * float(s[near].mean()) or usual) if near.any() else s


def _with_envelope(model: Model, w: Array, s: Array, usual: float) -> Point:
    inside = model.weight * w[model.normed]
    size = np.abs(inside)
    # Moving onto the bounds may cost about as much as they are missed by.
    missed = np.maximum(model.sign * (model.bound - w[model.index]), 0.0).max(initial=0.0)
    t = max(float(size.mean()), float(missed * np.mean(model.weight))) or usual
    if model.p < 2:
        e = size + t
        zeta = (e / t) ** (model.p - 1)
    else:
        q = conjugate(model.p)
        e = np.full(len(size), size.max() + t)
        zeta = np.full(len(size), len(size) ** (-1 / q))
        t = float(e[0] / zeta[0] ** (q - 1))
    mu = float(e @ zeta) / (2 * len(e))
    slacks = np.concatenate([s, e - inside, e + inside])
    return Point(w, np.zeros(model.m), slacks, np.concatenate([mu / s, zeta / 2, zeta / 2]), t)
