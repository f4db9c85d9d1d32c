"""What the Solve page says of constraints and their multipliers."""

import pytest

import solvers
from ldlab import report

ROWS = "\na: -2x - y - 3z <= -14 + {a}\nb: x - y = 1 + {b}\nz <= 1 + {z}"


@pytest.mark.parametrize(
    "goal", ["min 3x + 2y + z", "max -3x - 2y - z", "max -x^2 - 2y^2 - z^2", "min 3-norm"]
)
def test_a_multiplier_is_the_rate_of_improvement_as_the_right_side_rises(goal):
    def solved(**shifts):
        text = goal + ROWS.format(**{"a": 0, "b": 0, "z": 0} | shifts)
        return solvers.solve(solvers.parse(text), tol=1e-11)

    result, sign = solved(), 1 if goal.startswith("max") else -1
    rates = {k: sign * (solved(**{k: 1e-4}).objective - result.objective) / 1e-4 for k in "abz"}
    shown = {row.name[0]: row.multiplier for row in report.binding(result)[0]}
    assert shown == pytest.approx(rates, abs=1e-3)


def test_a_bound_binds_though_the_method_stops_just_short_of_it():
    fit = solvers.Fit([[1, 1], [1, -1], [1, 2], [2, 1]], [-3, 1, -1, 4], p=3, nonneg=True)
    exact, short = (report.binding(solvers.solve(fit, name))[0] for name in ("newton", "bahi"))
    assert [row.name for row in short] == [row.name for row in exact] and len(exact) == 1


def test_rounding_is_not_shown_as_slack():
    result = solvers.solve(solvers.parse("0.1x + 0.7y + 0.3z >= 3.3"), "lawson-hanson")
    assert not report.residuals(result)[1].any()
