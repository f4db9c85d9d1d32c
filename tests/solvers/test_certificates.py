"""The certificates must grant true claims and refuse false ones, in any units."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import hilbert

import solvers
from solvers.certificates import Certifier, checked_farkas, checked_ray
from solvers.constraints import Dual
from solvers.step import Farkas, Ray
from tests.random_problems import WELL_SCALED, random_problem
from tests.reference import reference

UNITS = [1e-15, 1e-6, 1.0, 1e6, 1e15]


def certify(problem, x, dual=None, tol=1e-8):
    return Certifier(problem, tol).certify(np.array(x, float), dual, search=True)


def farkas(problem, ub=None, eq=None):
    claim = Farkas(*(None if part is None else np.array(part, float) for part in (ub, eq)))
    return checked_farkas(Certifier(problem, 1e-8).rows, claim)


def ray(problem, point, direction):
    claim = Ray(np.array(point, float), np.array(direction, float))
    return checked_ray(Certifier(problem, 1e-8), claim)


def in_units(kind, length, row, cost):
    """A problem, its optimum, and a feasible point that is about 1e-5 worse."""
    rows = {"A_ub": -row / length * np.array([[1, 2], [3, 1]]), "b_ub": -row * np.array([4, 1])}
    if kind == "lp":
        problem = solvers.LinearProgram(cost / length * np.ones(2), nonneg=True, **rows)
        best, worse = [0, 2], [4e-5, 2 - 2e-5]
    elif kind == "fit":
        A, b = cost / length * np.array([[1, 0], [0, 1], [1, 1]]), cost * np.array([1, 1, 5])
        problem, best, worse = solvers.Fit(A, b), [2, 2], [2.005, 2]
    else:
        square = solvers.QuadraticProgram(cost / length**2 * np.eye(2), [0, 0], **rows)
        problem = square if kind == "qp" else solvers.MinNorm(**rows)
        best, worse = [0.8, 1.6], [0.808, 1.596]
    return problem, length * np.array(best), length * np.array(worse)


@pytest.mark.parametrize("kind", ["lp", "qp", "min_norm", "fit"])
@given(*[st.sampled_from(UNITS)] * 3)
def test_the_optimum_is_granted_and_its_neighbours_are_not(kind, length, row, cost):
    problem, best, worse = in_units(kind, length, row, cost)
    proof = certify(problem, best)
    assert proof.holds
    for dual in (None, proof.dual):
        near = certify(problem, worse, dual)
        assert not near.holds
        assert near.gap >= 0.99 * (1 - proof.objective / near.objective)
        assert not certify(problem, best * (1 - 1e-3 if kind == "fit" else 1 - 1e-6), dual).holds


@given(
    st.sampled_from(["lp", "qp", "min_norm", "fit", "inequalities"]),
    st.sampled_from(WELL_SCALED),
    st.sampled_from([1, 1.5, 2, 20, math.inf]),
    st.integers(0, 1000),
)
def test_no_multipliers_prove_a_bound_beyond_the_optimum(kind, flavour, p, seed):
    problem = random_problem(kind, flavour, seed, p)
    status, optimum, x = reference(problem)
    if status != "optimal":
        return
    rng, sign = np.random.default_rng(seed), -1 if problem.maximize else 1
    true = solvers.solve(problem, "interior-point").certificate.dual
    for size in (1e-12, 1e-9, 1e-6, 1e-3, 1.0, 1e9):
        parts = (true.ub, true.eq, true.bounds, true.residual)
        dual = Dual(*(v if v is None else v + size * rng.normal(size=len(v)) for v in parts))
        proof = certify(problem, x + min(size, 1) * rng.normal(size=problem.n), dual)
        assert sign * (proof.lower_bound - optimum) <= 1e-7 * max(abs(optimum), 1)


@pytest.mark.parametrize("junk", [math.nan, math.inf, 1e308])
def test_junk_proves_nothing(junk):
    problem, _, worse = in_units("lp", 1, 1, 1)
    with np.errstate(all="ignore"):
        assert not certify(problem, worse, Dual(ub=np.full(2, junk))).holds
        assert farkas(problem, [junk, junk]) is None
        assert ray(problem, worse, [junk, junk]) is None
    level = solvers.LinearProgram([0, 0], A_eq=[[2, -2]], b_eq=[1])
    assert not certify(level, [junk, junk]).holds


def test_a_small_right_side_beside_large_ones_must_still_be_met():
    rows = {"A_ub": [[1, 1, 0], [-1, 0, 0], [0, -1, -1], [0, 0, 1]], "b_ub": [5, -1, -2, -1e-12]}
    problem = solvers.LinearProgram([1, 1, 0], nonneg=True, **rows)
    assert not certify(problem, [1, 2, 0]).feasible


def test_a_small_cost_beside_large_ones_still_counts():
    problem = solvers.LinearProgram([1, 1, -1e-12], A_ub=[[-1, -1, 0]], b_ub=[-1], nonneg=True)
    assert not certify(problem, [1, 0, 0], Dual(ub=np.ones(1))).holds


def test_a_distant_point_does_not_satisfy_contradicting_rows():
    problem = solvers.LinearProgram([0, 0], A_ub=[[1, -1], [-1, 1]], b_ub=[0, -1])
    assert not certify(problem, [1e13, 1e13]).feasible


def test_huge_multipliers_that_cancel_hide_nothing():
    problem = solvers.LinearProgram([1, 2], A_eq=[[1, 1], [1, 1]], b_eq=[1, 1], nonneg=True)
    for size in (1e6, 1e12, 1e17):
        assert not certify(problem, [0, 1], Dual(eq=np.array([size - 2, -size]))).holds


def test_a_small_gradient_is_no_proof_for_an_ill_conditioned_fit():
    A = np.array([[1, 1], [1, 1 + 1e-9], [1, 1 - 1e-9]])
    assert not certify(solvers.Fit(A, [1, 2, 0]), [0.5, 0.5]).holds


def test_the_shortest_minimiser_is_told_from_the_others():
    problem = solvers.Inequalities([[1, 1], [-1, -1]], [1, -3], least_norm=True)
    assert certify(problem, [1, 1]).holds
    assert not certify(problem, [1.01, 0.99]).holds


def test_a_bound_that_stands_for_infinity_adds_no_gap_and_hides_no_slope():
    def problem(slope):
        return solvers.LinearProgram([1, 1 + slope], A_eq=[[1, 1]], b_eq=[1], bounds=(-1e20, 1e20))

    assert certify(problem(0), [0.5, 0.5], Dual(eq=np.array([-1 + 1e-13]))).holds
    assert not certify(problem(1e-7), [0.5, 0.5], Dual(eq=np.array([-1.0]))).holds


@pytest.mark.parametrize("length", UNITS)
@pytest.mark.parametrize("row", UNITS)
def test_farkas_vectors(length, row):
    def band(width, tilt=0.0):
        A = np.array([[1, 1], [-row, -row * (1 + tilt)]]) / length
        return solvers.MinNorm(A_ub=A, b_ub=[1 + width, -row])

    weights = [1, 1 / row]
    proof = farkas(band(-1e-7), weights)
    assert proof.ub @ band(-1e-7).constraints.b_ub == pytest.approx(-1)
    assert farkas(band(1e-7), weights) is None
    assert farkas(band(0), weights) is None
    # The rows meet, although only very far away.
    assert farkas(band(-1, tilt=1e-11), weights) is None
    assert farkas(band(1), [-1, -1 / row]) is None


def test_rounding_in_right_sides_is_no_contradiction():
    A, b = [[1, -1], [-1, 1], [1, 1], [1, 0], [0, 1]], [1e-17, -3e-17, -2, 1, 1]
    assert farkas(solvers.MinNorm(A_ub=A, b_ub=b), [1, 1, 0, 0, 0]) is None


@pytest.mark.parametrize("length", UNITS)
@pytest.mark.parametrize("cost", UNITS)
def test_rays(length, cost):
    def strip(tilt, slope=-1.0):
        A = np.array([[1, -1], [-1, 1 + tilt]]) / length
        return solvers.LinearProgram(cost * np.array([slope, 0]), A_ub=A, b_ub=[1, 1])

    assert ray(strip(0), [0, 0], [1, 1]).direction == pytest.approx([0.5**0.5] * 2)
    assert ray(strip(1e-11), [0, 0], [1, 1]) is None
    assert ray(strip(0, slope=0), [0, 0], [1, 1]) is None
    assert ray(strip(0), [0, 0], [-1, -1]) is None
    assert ray(strip(0), [1.00001 * length, 0], [1, 1]) is None


def test_a_direction_of_little_curvature_is_no_ray():
    P = hilbert(10)
    flattest = np.linalg.eigh(P)[1][:, 0]
    assert ray(solvers.QuadraticProgram(P, -flattest), np.zeros(10), flattest) is None
    assert ray(solvers.QuadraticProgram([[1, -1], [-1, 1]], [-1, 0]), [0, 0], [1, 1]) is not None
