"""The pages without a browser: what outlasts a reload, and what becomes of wrong entries."""

from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

import ldlab

SMALL = {"from": "Generate", "rows": "12", "variables": "3"}


def opened(page, **address):
    app = AppTest.from_file(Path(ldlab.__file__).with_name("shell.py"), default_timeout=60)
    app.switch_page(f"../pages/{page}.py")
    app.query_params.update(address)
    return ran(app)


def ran(pending):
    app = pending.run()
    assert not app.exception
    return app


def reloaded(app, page):
    noted = app.session_state.noted
    return opened(page, **{name: value for name, value in noted.items() if value is not None})


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def test_solve_keeps_its_settings_over_a_reload():
    app = opened("solve", **SMALL)
    ran(labelled(app.selectbox, "Method").select("bahi"))
    for label, typed in {"p": "3", "damping": "0.4", "Iterations": "2"}.items():
        ran(labelled(app.text_input, label).input(typed))
    job = reloaded(app, "solve").session_state.job[1]
    assert (job.problem.A.shape, job.problem.p) == ((12, 3), 3)
    assert job.arguments == {"method": "bahi", "tol": 1e-8, "max_iter": 2, "damping": "0.4"}


def test_compare_keeps_its_runs_and_its_part_over_a_reload():
    app = opened("compare", example="barrodale-young", race='{"runs":[["newton",{},"1, 2"]]}')
    ran(labelled(app.selectbox, "Add a run").select("bahi"))
    ran(labelled(app.text_input, "damping").input("0.25"))
    ran(labelled(app.text_input, "Iterations").input("3"))
    app.session_state["compare-part"] = "Inside one run"
    again = reloaded(ran(app), "compare").session_state
    assert again.bench.labels == ["newton, from (1, 2)", "bahi, damping=0.25"]
    assert (again.bench.limits.max_iter, again["compare-part"]) == (3, "Inside one run")


@pytest.mark.parametrize("race", ["{", "[]", '{"runs":[["simplex",{},""]]}', '{"tol":7}'])
def test_a_damaged_address_falls_back_to_the_defaults(race):
    address = {"part": "Sweep", "values": "2", "method": "?", "seed": "-1", "kind": "?"}
    app = opened("compare", race=race, **SMALL, **address)
    assert "damaged" in app.warning[0].value and labelled(app.number_input, "Seed").value == 0


@pytest.mark.parametrize(
    ("page", "address"),
    [("solve", SMALL | {"method": "bahi"}), ("compare", {"part": "Sweep", "values": "2"})],
)
def test_a_wrong_entry_is_refused_and_stays(page, address):
    app = opened(page, **address)
    for label in [field.label for field in app.text_input if field.label != "damping"]:
        before = labelled(app.text_input, label).value
        ran(labelled(app.text_input, label).input("<b>"))
        if page == "solve" and not app.error:
            ran(labelled(app.button, "Solve").click())
        assert len(app.error) == 1 and labelled(app.text_input, label).value == "<b>"
        ran(labelled(app.text_input, label).input(before))
        assert not app.error


def test_a_race_opens_without_two_runs_that_differ_only_in_their_start():
    labels = opened("compare", example="production").session_state.bench.labels
    assert labels == ["projective, from (1, 1)", "han", "simplex", "interior-point"]
