import numpy as np
import pytest

import solvers
from solvers.examples.generated import GENERATORS, overlapping_peaks


@pytest.mark.parametrize("size", [(1, 1), (40, 8), (8, 40)])
@pytest.mark.parametrize("title", GENERATORS)
def test_every_size_has_an_optimum(title, size):
    problem = GENERATORS[title].make(*size)
    assert problem.n == size[1]
    assert hasattr(problem, "with_p") == GENERATORS[title].any_p
    assert solvers.solve(problem).status == "optimal"


@pytest.mark.parametrize("title", GENERATORS)
def test_the_seed_decides(title):
    first, again, other = (solvers.solve(GENERATORS[title].make(12, 5, s)) for s in (1, 1, 2))
    assert first.objective == again.objective != other.objective


def test_the_peaks_have_a_condition_number_of_a_million():
    assert 5e5 < np.linalg.cond(overlapping_peaks(1000, 200).A) < 2e6
