"""The Solve page."""

import csv
import json
import re

import pytest
from playwright.sync_api import expect

MODEL = """Maximize
 profit: 3 tables + 2 chairs
Subject To
 wood: tables + chairs <= 4
 labour: tables <= 3
 paint: chairs <= 9
End
"""


def upload(app, name, text):
    file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    app.page.locator("input[type=file]").set_input_files(file)
    expect(app.page.get_by_text(f"{name}: ")).to_be_visible()


def test_an_uploaded_model_is_solved_with_its_multipliers_by_name(app):
    app.open("/solve", player=False).page.get_by_role("radio", name="Upload").click()
    upload(app, "plan.lp", MODEL)
    app.settle().button("Solve").click()
    alert = app.page.get_by_test_id("stAlert")
    expect(alert).to_contain_text("no feasible point has an objective above 11")
    app.settle().button("Download").click()
    rows = csv.DictReader(app.download("Binding constraints").open(encoding="utf-8-sig"))
    prices = {row["name"]: float(row["multiplier"]) for row in rows}
    assert prices == pytest.approx({"wood": 2, "labour": 1}, abs=1e-6)
    result = json.loads(app.download("Result and certificate").read_text())
    assert result["x"] == pytest.approx([3, 1], abs=1e-6) and result["certificate"]["holds"]
    app.page.keyboard.press("Escape")

    upload(app, "conflict.lp", MODEL.replace("End", " order: tables + chairs >= 5\nEnd"))
    expect(alert).not_to_contain_text("Optimal")
    app.settle().button("Solve").click()
    expect(alert).to_contain_text("Infeasible")
    expect(app.page.get_by_test_id("stDataFrame")).to_contain_text("order")
    app.go_to("Explore").go_to("Solve")
    expect(alert).to_contain_text("Infeasible")


def test_a_slow_solve_shows_progress_and_is_cancelled_with_its_best_point(app):
    app.open("/solve", player=False).enter("p", 3).choose("Method", "bahi")
    app.enter("Iterations", 1_000_000).enter("damping", 0.001).button("Solve").click()
    expect(app.page.get_by_text(re.compile(r"Iteration \d+, gap"))).to_be_visible()
    expect(app.page.get_by_test_id("stVegaLiteChart")).to_be_visible()
    app.button("Cancel").click()
    alert = app.page.get_by_test_id("stAlert").first
    expect(alert).to_contain_text(re.compile("Cancelled after .* best point has objective"))
    expect(alert).to_contain_text("not within the tolerance")

    app.settle().enter("Seconds", 0.3).button("Solve").click()
    expect(alert).to_contain_text("Out of time")
    app.settle().enter("Seconds", 60).enter("Iterations", 300).enter("damping", "")
    app.enter("Rows", 200).enter("Variables", 20).button("Solve").click()
    app.button("Use newton").click()
    expect(alert).to_contain_text(re.compile("Optimal after .* of newton"))
    app.settle().enter("Rows", 90_000_000)
    expect(app.page.get_by_text("Choose fewer rows")).to_be_visible()
