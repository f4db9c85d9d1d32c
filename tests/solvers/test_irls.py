"""Reweighted least squares: where it converges, and how it fails."""

import numpy as np
import pytest

import solvers
from tests.random_problems import FLAVOURS, random_problem
from tests.reference import assert_honest


def assert_flips_for_ever(problem):
    result = solvers.solve(problem, "irls", record=True)
    assert not result.status.is_verdict
    points = np.array([step.x for step in result.steps if step.phase == "refit"])
    moves = np.diff(points[-21:] @ problem.A.T, axis=0)
    assert ((moves[1:] * moves[:-1]).sum(axis=1) < 0).all()
    assert np.linalg.norm(moves, axis=1).min() > 0.1 * result.objective
    assert_honest(result)
    assert_honest(solvers.solve(problem, "irls", damping=1 / 3), must_finish=True)


def test_the_example_oscillates_until_it_is_damped():
    assert_flips_for_ever(solvers.example("irls-oscillation"))


def test_stack_loss_oscillates_at_p_4(corpus):
    path = corpus / "regression/stackloss.csv"
    assert_flips_for_ever(solvers.load(path, p=4, nonneg=False, intercept=True))


@pytest.mark.parametrize("p", [1, 1.2, 1.5, 2])
def test_every_step_descends_up_to_p_2(p):
    result = solvers.solve(solvers.example("outlier").with_p(p), "irls", x0=[5, -1], record=True)
    assert result.steps[0].x.tolist() == [5, -1]
    assert (np.diff([step.objective for step in result.steps]) <= 1e-10).all()
    assert_honest(result, must_finish=True)


@pytest.mark.parametrize("flavour", FLAVOURS)
def test_random_problems_end_honestly(flavour):
    for seed, p in enumerate((1, 1.5, 2.5, 4)):
        problem = random_problem("fit", flavour, seed, p)
        assert_honest(solvers.solve(problem, "irls", tol=1e-6, max_iter=40))
