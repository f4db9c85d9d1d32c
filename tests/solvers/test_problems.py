import math
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import solvers
from solvers import Fit, Inequalities, LinearProgram, MinNorm, ProblemError, QuadraticProgram
from solvers.norms import conjugate, dual_vector, norm

A, B = [[1.0, 0], [1, 1], [1, 2]], [1.0, 2, 2]
exponents = st.sampled_from([1, 1.001, 1.5, 2, 3, 50, 1000, math.inf])
vectors = arrays(float, st.integers(1, 6), elements=st.integers(-99, 99))


@given(vectors, st.sampled_from([1, 1.5, 2, 3, math.inf]))
def test_the_norm_is_numpys(v, p):
    assert norm(v, p) == pytest.approx(np.linalg.norm(v, p))


@given(vectors.filter(np.any), exponents, st.sampled_from([1e-300, 1, 1e300]))
def test_the_dual_vector_attains_the_norm_in_any_units(v, p, unit):
    dual = dual_vector(v * unit, p)
    assert norm(v * unit, p) / unit == pytest.approx(norm(v, p))
    assert norm(dual, conjugate(p)) == pytest.approx(1)
    assert dual @ v == pytest.approx(norm(v, p))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Fit(A, B[:2]), "b has 2 entries but A has 3 rows"),
        (lambda: Fit([[1, math.nan]], [1]), "row 1, column 2"),
        (lambda: Fit(sp.csr_array([[1, math.inf]]), [1]), "row 1, column 2"),
        (lambda: Fit([[1, 2], [3]], [1, 2]), "A"),
        (lambda: Fit([[1j]], [1]), "A"),
        (lambda: Fit([["a"]], [1]), "A"),
        (lambda: Fit([], []), "empty"),
        (lambda: Fit(A, B, p=0.5), "at least 1"),
        (lambda: Fit(A, B, p=math.nan), "at least 1"),
        (lambda: Fit(A, B, p="three"), "p must be a number"),
        (lambda: Fit(A, B, nonneg="yes"), "nonneg"),
        (lambda: Fit(A, B, names=["x"]), "names"),
        (lambda: MinNorm(), "empty"),
        (lambda: MinNorm(A_ub=A), "b_ub"),
        (lambda: MinNorm(A_ub=A, b_ub=B, A_eq=[[1]], b_eq=[1]), "A_eq"),
        (lambda: MinNorm(A_ub=A, b_ub=B, colour=1), "colour"),
        (lambda: LinearProgram([1, 2], bounds=[(0, 1)] * 3), "bounds"),
        (lambda: LinearProgram([1], bounds=(math.nan, 1)), "bounds"),
        (lambda: QuadraticProgram(A, B), "square"),
        (lambda: QuadraticProgram([[1, 0], [0, -1]], [0, 0]), "not convex"),
        (lambda: Inequalities(A, B, B=[[1, 1]]), "c"),
        (lambda: solvers.example("nothing"), "Unknown example"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(ProblemError, match=cause):
        make()


def test_p_may_be_a_fraction():
    typed = solvers.parse("minimize 3/2-norm; x + y >= 1")
    assert Fit(A, B, "3/2").p == Fit(A, B, Fraction(3, 2)).p == typed.p == 1.5


def test_a_problem_has_its_own_copy_of_the_data():
    matrix, right = np.array(A), np.array(B)
    problem = Fit(matrix, right, p=3, nonneg=True)
    for method in solvers.methods(problem):
        solvers.solve(problem, method, x0=right[:2])
    assert (matrix.tolist(), right.tolist()) == (A, B)
    assert matrix.flags.writeable and right.flags.writeable
    matrix[:] = 0
    assert problem.A.tolist() == A


def test_crossed_bounds_are_infeasible_and_not_malformed():
    assert solvers.solve(LinearProgram([1], bounds=(2, 1))).status == "infeasible"
