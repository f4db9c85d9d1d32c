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
