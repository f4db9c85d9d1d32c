"""Dragging in the picture."""

import re

import pytest
from playwright.sync_api import expect

import solvers


def centre(app, handle):
    box = app.page.locator(f"[data-handle='{handle}']").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def agrees_with_its_text(app):
    text = app.text.input_value()
    assert not re.search(r"\d{6}", text), text
    return app.objective == pytest.approx(solvers.solve(solvers.parse(text)).objective, rel=1e-6)


def test_a_constraint_is_shifted_turned_and_put_back(app):
    app.open("/?example=least-norm")
    text, verdict = app.text.input_value(), app.verdict.inner_text()
    x, y = centre(app, "constraint-ub-0")
    app.hold("constraint-ub-0", (20, -40))
    assert centre(app, "constraint-ub-0") == pytest.approx((x + 20, y - 40), abs=1)
    expect(app.verdict).not_to_have_text(verdict)
    app.page.mouse.up()
    expect(app.text).not_to_have_value(text)
    assert "x + 2y >= 4." in app.settle().text.input_value()
    assert agrees_with_its_text(app)
    expect(app.page.get_by_text("before the drag")).to_be_visible()

    shifted = app.text.input_value()
    app.drag("constraint-ub-0-turn", (0, 25))
    assert "\nx + 2y" not in app.text.input_value()
    assert agrees_with_its_text(app)
    for earlier in (shifted, text):
        app.button("Undo").click()
        expect(app.text).to_have_value(earlier)
    expect(app.verdict).to_have_text(verdict)


def test_the_objective_and_the_start_are_dragged(app):
    app.open("/?example=production")
    text = app.text.input_value()
    app.drag("objective--0", (70, 60))
    assert app.text.input_value().splitlines()[0] != text.splitlines()[0]
    assert agrees_with_its_text(app)
    app.drag("start--0", (40, -30))
    app.button("Options").click()
    expect(app.field("Start")).to_have_value(re.compile(r"[\d.]+, [\d.]+"))


def test_a_data_point_moves_by_pointer_and_by_key(app):
    app.open()
    app.drag("datum--1", (0, 60))
    assert "1.025" not in app.text.input_value()
    assert agrees_with_its_text(app)
    app.page.locator("[data-handle='datum--2']").press("ArrowUp")
    expect(app.text).not_to_have_value(re.compile("x2 = 0.475"))


def carry(app, to, status):
    """Move the handle that is held, and wait for the answer."""
    app.page.mouse.move(*to)
    expect(app.settle().verdict).to_have_attribute("data-status", status)


def test_a_drag_outlives_the_view_that_it_began_in(app):
    app.open("/?example=unbounded")
    x, y = centre(app, "objective--0")
    app.hold("objective--0", (-130, 90))
    expect(app.player).to_have_attribute("data-view", "corners")
    assert centre(app, "objective--0") == pytest.approx((x - 130, y + 90), abs=1)
    carry(app, (x, y), "unbounded")
    expect(app.player).to_have_attribute("data-view", "ray")
    carry(app, (x - 130, y + 90), "optimal")
    app.page.mouse.up()
    expect(app.text).to_have_value(re.compile("maximize -"))
    assert agrees_with_its_text(app.settle())
    expect(app.page.get_by_text("before the drag")).to_be_visible()


def test_nothing_moves_under_the_pointer_when_the_panels_change(app):
    app.open("/?example=production")
    (x, y), arrow = centre(app, "constraint-ub-1"), centre(app, "objective--0")
    frame = app.page.locator(".ldl-canvas").first.bounding_box()
    app.hold("constraint-ub-1", (-10, 0))
    carry(app, (x - 250, y + 150), "infeasible")
    assert app.page.locator(".ldl-canvas").first.bounding_box() == frame
    carry(app, (x - 150, y), "optimal")
    verdict = app.verdict.inner_text()
    app.page.mouse.up()
    assert app.settle().verdict.inner_text() == verdict
    assert agrees_with_its_text(app)
    assert centre(app, "objective--0") == pytest.approx(arrow, abs=8)


def test_the_minimum_of_a_quadratic_is_dragged(app):
    app.open("/?example=tilted-ellipses")
    before, (x, y) = solvers.parse(app.text.input_value()), centre(app, "minimum--0")
    app.drag("minimum--0", (40, -30))
    after = solvers.parse(app.text.input_value())
    assert (after.P == before.P).all() and (after.q != before.q).any()
    assert centre(app, "minimum--0") == pytest.approx((x + 40, y - 30), abs=4)
    assert agrees_with_its_text(app)
