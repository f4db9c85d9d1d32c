"""The peers must solve the problem that we solve, or the speed table compares nothing."""

import math

import pytest

import solvers
from benchmarks import peers
from solvers.examples import generated

FIT = generated.gaussian_fit(40, 6)
CASES = [
    (FIT.with_p(3), (peers.CLARABEL, peers.LBFGSB)),
    (FIT, (peers.NNLS,)),
    (FIT.with_p(1), peers.HIGHS_METHODS + peers.HIGHS_ON_DUAL),
    (FIT.with_p(math.inf), peers.HIGHS_METHODS + peers.HIGHS_ON_DUAL),
    (generated.least_norm(6, 40).with_p(1.5), (peers.CLARABEL,)),
    (generated.least_distance(40, 6), peers.QP_SOLVERS),
    (generated.quadratic_program(40, 6), peers.QP_SOLVERS),
    (generated.linear_program(6, 40), (peers.HIGHS, *peers.HIGHS_METHODS)),
]


@pytest.mark.parametrize(("problem", "rivals"), CASES)
def test_peers_reach_our_objective(problem, rivals):
    ours = solvers.solve(problem).objective
    # 0 leaves the threads to each peer; HiGHS cannot change them once it has run in a process.
    terms = peers.Terms(threads=0, time_limit=60.0, optimum=ours)
    for peer in rivals:
        assert problem.objective(peer.solve(problem, terms)) == pytest.approx(ours, rel=1e-6)
