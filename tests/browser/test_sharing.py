"""Links, reloads and exported files."""

import json
import re
import subprocess
import sys
import xml.etree.ElementTree as ET

import pytest
from playwright.sync_api import expect

import ldlab
import solvers
from tests.browser.harness import ROOT, App, serving


def test_a_link_opens_on_a_server_that_has_never_seen_it(app, browser):
    app.open().type_problem("minimize 3-norm\nx + 2y >= 4\n3x + y >= 1")
    app.choose("Method", "cutting-plane").button("Options").click()
    app.enter("Start", "3, 4").enter("delta", 0.25).page.keyboard.press("Escape")
    view = app.views[-1]
    app.switch_view(view)
    app.page.get_by_label("Step", exact=True).fill("5")
    app.expect_step(5)
    numbers = app.page.locator(".ldl-numbers").inner_text()
    app.button("Link").click()
    link = app.page.get_by_label("Share link").input_value()

    with serving() as other:
        guest = App(browser, other.url).open(link.removeprefix(app.url))
        assert guest.text.input_value() == app.text.input_value()
        assert (guest.step, guest.player.get_attribute("data-view")) == (5, view)
        assert guest.page.locator(".ldl-numbers").inner_text() == numbers
        guest.button("Options").click()
        expect(guest.field("Start")).to_have_value("3, 4")
        expect(guest.field("delta")).to_have_value("0.25")
        guest.close()
    assert guest.faults == []


def test_reload_and_back_keep_the_place(app):
    app.open("/?link=1.broken")
    expect(app.page.get_by_test_id("stAlert")).to_contain_text("damaged")
    text = "max x + y\nx + 2y <= 4\n3x + y <= 6"
    app.type_problem(text).choose("Method", "projective").button("Forward").click()
    expect(app.page).to_have_url(re.compile("step=1"))
    app.page.reload()
    app.expect_step(1)
    expect(app.text).to_have_value(text)

    app.button("Forward").click()
    app.expect_step(2)
    app.go_to("Solve").page.go_back()
    app.expect_step(2)
    app.go_to("Solve").page.reload()
    app.go_to("Explore")
    expect(app.text).to_have_value(text)


def test_every_download(app, tmp_path):
    app.open()
    assert ET.parse(app.download("SVG")).getroot().tag.endswith("svg")
    assert app.download("PNG").read_bytes().startswith(b"\x89PNG")
    app.button("Export").click()
    for label, load in [("Problem as text", solvers.parse), ("Problem as JSON", json.loads)]:
        found = load(app.download(label).read_text(encoding="utf-8"))
        problem = solvers.from_dict(found) if isinstance(found, dict) else found
        assert solvers.solve(problem).objective == pytest.approx(1.69791477)
    rows = app.download("Iterations as CSV").read_text(encoding="utf-8-sig").splitlines()
    assert len(rows) == 1 + int(app.player.get_attribute("data-steps"))
    assert r"\begin{tabular}" in app.download("Iterations as LaTeX").read_text(encoding="utf-8")
    script = app.download("Python script").read_bytes()
    printed = subprocess.run([sys.executable], input=script, capture_output=True, cwd=ROOT).stdout
    assert b"optimal 1.697914" in printed

    page = tmp_path / "run.html"
    page.write_bytes(app.download("Player, one HTML file").read_bytes())
    views = app.views
    app.context.set_offline(True)
    app.page.goto(page.as_uri())
    app.expect_step(0)
    for view in views:
        app.switch_view(view)
        app.to_end()
    assert app.objective == pytest.approx(1.69791477)


def test_the_notebook_player_keeps_names_as_text(app):
    name = "</script><b>x</b>"
    problem = solvers.MinNorm(A_ub=[[-1, -2]], b_ub=[-4], names=[name, "y"])
    result = solvers.solve(problem, "cutting-plane", record=True)
    app.page.set_content(ldlab.view(result)._repr_html_())
    frame = app.page.frame_locator("iframe")
    frame.get_by_role("button", name="Forward").click()
    expect(frame.get_by_test_id("player")).to_have_attribute("data-step", "1")
    expect(frame.locator(".ldl-panel .xtitle").first).to_have_text(name)
    assert frame.locator("b").count() == 0
