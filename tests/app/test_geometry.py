"""Balls, clipped polyhedra, level sets and shadows, checked by numbers."""

import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.spatial import ConvexHull

from ldlab.geometry import boxes
from ldlab.geometry.balls import ball_mesh, ball_outline, ball_shadow, ball_wires, norms
from ldlab.geometry.levels import LevelCurves, level_curve, level_ends, level_surface
from ldlab.geometry.polyhedra import Polyhedron
from ldlab.geometry.projections import principal_plane, shadow
from solvers.norms import norm

EXPONENTS = [1, 1.01, 1.5, 2, 3, 1000, math.inf]
SEEDS = st.integers(0, 10**6)


def finite(points):
    return points[np.isfinite(points).all(axis=1)]


def area(polygon):
    x, y = polygon.T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def ball_volume(p, n):
    return (2 * math.gamma(1 + 1 / p)) ** n / math.gamma(1 + n / p)


@pytest.mark.parametrize("p", EXPONENTS)
def test_balls_have_norm_one_and_the_right_size(p):
    outline, (vertices, triangles) = ball_outline(p, (2.0, 1.0)), ball_mesh(p)
    for points in (outline, vertices, finite(ball_wires(p))):
        assert [norm(point, p) for point in points] == pytest.approx(np.ones(len(points)))
    assert area(outline) == pytest.approx(ball_volume(p, 2), rel=2e-3)
    volume = np.linalg.det(vertices[triangles]).sum() / 6
    assert volume == pytest.approx(ball_volume(p, 3), rel=0.03)


@pytest.mark.parametrize("p", [1.5, 2, 7])
def test_a_ball_stays_round_under_zoom(p):
    contact = np.array([2.0, 1.0]) / norm(np.array([2.0, 1.0]), p)
    outline = ball_outline(p, (2.0, 1.0))
    middles = (outline[1:] + outline[:-1]) / 2
    view = np.maximum(4 * np.linalg.norm(middles - contact, axis=1), 1e-6)
    assert (1 - norms(middles, p) <= 2e-3 * view).all()


def test_norms_do_not_overflow():
    vectors = np.array([[3e200, 4e200], [0, 0], [3e-200, -4e-200]])
    assert norms(vectors, 2) == pytest.approx([5e200, 0, 5e-200], rel=1e-12, abs=0)


@given(SEEDS, st.sampled_from([1, 2, 3]), st.sampled_from([1e-6, 1, 1e6]))
def test_clipping_finds_every_vertex_once(seed, d, unit):
    """Small whole numbers make parallel rows, duplicates and crowded corners common."""
    rng = np.random.default_rng(seed)
    A, b = rng.integers(-2, 3, (6, d)).astype(float), rng.integers(-1, 4, 6).astype(float)
    equal = rng.random(6) < 0.1
    G, h = np.vstack([A, -A[equal], np.eye(d), -np.eye(d)]), np.r_[b, -b[equal], [3] * 2 * d]
    bases = [list(rows) for rows in combinations(range(len(h)), d)]
    bases = [rows for rows in bases if abs(np.linalg.det(G[rows])) > 0.5]
    crossings = [np.linalg.solve(G[rows], h[rows]) for rows in bases]
    expected = {tuple(x.round(7)) for x in crossings if (G @ x <= h + 1e-9).all()}

    weights = 10.0 ** rng.integers(-6, 7, 6)
    region = Polyhedron(A * weights[:, None] / unit, b * weights, equal)
    body = region.clipped(boxes.around(np.zeros(d), 3 * unit))
    found = body.vertices / unit
    assert sorted(tuple(x.round(7)) for x in found) == sorted(expected)
    assert (body.on[:, :6] == (np.abs(found @ A.T - b) < 1e-9)).all()
    if d == 2 and len(found) > 2:
        assert area(body.polygon() / unit) == pytest.approx(ConvexHull(found).volume)
    if d == 3 and not body.is_flat:
        a, b, c = found[body.triangles()].transpose(1, 0, 2)
        surface = np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2
        assert surface == pytest.approx(ConvexHull(found).area)


def test_the_walls_of_the_box_make_no_corners_or_edges():
    box = boxes.around(np.zeros(3), 5.0)
    octant = Polyhedron.of(-np.eye(3), np.zeros(3)).clipped(box)
    assert octant.corners.tolist() == [[0, 0, 0]]
    assert len(finite(octant.edges())) == 6
    quadrant = Polyhedron.of(-np.eye(2), np.zeros(2)).clipped(box[:2])
    assert quadrant.corners.tolist() == [[0, 0]]
    assert len(finite(quadrant.edges())) == 4


@pytest.mark.parametrize("p", [1, 1.5, 4, math.inf])
def test_level_curves_lie_on_their_level_and_enclose_it(p):
    """The image of a level set of ‖Mx‖ is a ball, so its area is known."""
    M = np.array([[30.0, 29.0], [1.0, 1.5]])
    curves = LevelCurves(lambda x: norms(x @ M.T, p), boxes.around(np.zeros(2), 20.0), None, 1.0)
    for level in (2.0, 1.9, 2.1, 1e-3, 1.1e-3):
        curve = curves.at(level, np.zeros(2))
        assert norms(curve @ M.T, p) == pytest.approx(level, rel=1e-8)
        assert area(curve @ M.T) == pytest.approx(ball_volume(p, 2) * level**2, rel=0.01)


def test_open_and_empty_level_sets():
    def valley(x):
        return np.abs(x.sum(axis=1) - 1)

    box, hint = boxes.around(np.zeros(3), 4.0), np.zeros(3)
    curve = level_curve(valley, 0.5, box[:2], hint[:2])
    assert np.isnan(curve).any()
    assert set(finite(curve).sum(axis=1).round(9)) == {0.5, 1.5}
    assert not len(level_curve(valley, -1, box[:2], hint[:2]))
    assert level_ends(valley, 0.5, box[:1], hint[:1]).ravel() == pytest.approx([0.5, 1.5])
    vertices, triangles = level_surface(valley, 0.5, box, hint)
    assert valley(vertices[np.unique(triangles)]) == pytest.approx(0.5)


def test_a_shadow_reaches_as_far_as_the_set():
    rng = np.random.default_rng(1)
    A, b = rng.normal(size=(14, 4)), np.ones(14)
    basis, box = np.linalg.qr(rng.normal(size=(4, 2)))[0], boxes.around(np.zeros(2), 100.0)
    corners = shadow(Polyhedron.of(A, b), basis, box).clipped(box).vertices
    for d in rng.normal(size=(8, 2)):
        furthest = -linprog(-basis @ d, A, b, bounds=(None, None)).fun
        assert (corners @ d).max() == pytest.approx(furthest)
        for p, q in ((1, math.inf), (3, 1.5), (math.inf, 1)):
            assert (ball_shadow(p, basis) @ d).max() == pytest.approx(norm(basis @ d, q), rel=2e-3)


def test_the_principal_plane_holds_a_flat_path():
    rng = np.random.default_rng(2)
    path = rng.normal(size=(9, 2)) @ rng.normal(size=(2, 6))
    for points, first in ((path, None), (path, path[0]), (path[:1], None), (0 * path, None)):
        basis = principal_plane(points, points, first)
        assert basis.T @ basis == pytest.approx(np.eye(2))
        assert points @ basis @ basis.T == pytest.approx(points)
