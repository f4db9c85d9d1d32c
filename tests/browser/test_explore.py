"""Typing, choosing and uploading on the Explore page."""

import pytest
from playwright.sync_api import expect

from tests.papers import BARRODALE_YOUNG_NORMS, TABLE_4_2

BALL = "plot => JSON.stringify(plot.figure.data.filter(t => t.fill).map(t => t.x))"


def test_barrodale_and_youngs_tables(app):
    app.open()
    plot, balls = app.page.locator(".ldl-panel .ldl-plot").first, set()
    for p, norm in BARRODALE_YOUNG_NORMS.items():
        app.enter("p", p).expect_objective(norm)
        balls.add(plot.evaluate(BALL))
    assert len(balls) == len(BARRODALE_YOUNG_NORMS)

    app.enter("p", 3)
    app.button("Options").click()
    app.enter("Tolerance", 1e-6)
    for delta, printed in TABLE_4_2.items():
        app.enter("damping", 1 / delta)
        assert abs(int(app.verdict.inner_text().split()[2]) - printed) <= 3


def test_p_reaches_both_ends_and_the_method_comes_back(app):
    app.open()
    slider = app.page.get_by_role("slider", name="Norm")
    slider.press("End")
    expect(app.field("p")).to_have_value("inf")
    assert app.settle().objective == pytest.approx(1.2625)
    expect(app.page.get_by_text("auto picks the method")).to_be_visible()
    slider.press("Home")
    expect(app.field("p")).to_have_value("1")
    assert app.settle().objective == pytest.approx(4.49)
    app.enter("p", "0.5")
    expect(app.page.get_by_text("p must be at least 1")).to_be_visible()
    expect(app.field("p")).to_have_value("0.5")
    app.enter("p", 3)
    expect(app.page.locator(".ldl-method")).to_contain_text("bahi")


def test_an_error_keeps_the_text_and_the_picture(app):
    app.open()
    app.text.fill("max 3x + 2y\nx + y <= 4\n0 <= x <= 3\ny >= 0")
    app.button("Last").click()
    assert app.expect_objective(11).step > 0
    broken = "max 3x + 2y\nx + y <= 4\nx * y <= 3"
    app.type_problem(broken)
    expect(app.page.get_by_test_id("stAlert")).to_contain_text("Line 3, column")
    assert app.objective == pytest.approx(11)
    app.choose("Method", "simplex").page.keyboard.press("ArrowRight")
    app.expect_step(1)
    app.go_to("Solve").go_to("Explore")
    expect(app.text).to_have_value(broken)
    expect(app.page.locator(".ldl-method")).to_contain_text("simplex")
    app.button("Other methods").click()
    expect(app.page.get_by_text("solves fit problems, not lp").first).to_be_visible()


def test_stack_loss_is_uploaded_and_stepped_through(app, corpus):
    app.open().tab("Upload")
    app.page.locator("input[type=file]").set_input_files(corpus / "regression" / "stackloss.csv")
    app.page.get_by_text("Intercept", exact=True).click()
    expect(app.page.get_by_text("21 equations in 4 variables")).to_be_visible()
    for p, norm in [(1.5, 19.6700783), (3, 9.0995933)]:
        app.settle().enter("p", p)
        expect(app.page.locator(".ldl-method")).to_contain_text("bahi")
        assert app.objective == pytest.approx(norm, abs=1e-6)
    for view in app.views:
        app.switch_view(view)
        app.button("First").click()
        app.button("Forward").click()
        app.expect_step(1)
        app.to_end()


def test_a_table_is_refused_by_cell_and_its_names_stay_text(app):
    def upload(contents):
        file = {"name": "t.csv", "mimeType": "text/csv", "buffer": contents.encode()}
        app.page.locator("input[type=file]").set_input_files(file)

    app.open().tab("Upload")
    upload("a,b\n1,2\n2,\n3,5\n4,9\n")
    expect(app.page.get_by_test_id("stAlert")).to_contain_text("ow 3")
    assert app.objective == pytest.approx(1.69791477)

    name = "<img src=x> **b** $x$ :smile: ![i](y)"
    upload(f"{name},<i>w</i>,y\n1,0,2\n2,1,3\n3,5,5\n4,2,9\n")
    expect(app.page.get_by_text("4 equations in 2 variables")).to_be_visible()
    app.settle().switch_view("region")
    expect(app.page.locator(".ldl-panel .xtitle").first).to_have_text(name)
    app.go_to("Lessons").go_to("Explore").tab("Upload")
    expect(app.page.get_by_role("combobox", name="Response")).to_have_value("y")
    app.tab("Typeset")
    expect(app.page.locator(".katex-html").first).to_contain_text("<i>w</i>")
    assert app.page.get_by_test_id("stMain").locator("img, i, .katex-error").count() == 0


def test_the_grid_and_the_text_stay_in_step(app):
    app.open("/?example=least-norm").tab("Grid")
    cells = app.page.get_by_test_id("stDataFrame").first
    cells.click(position={"x": 70, "y": 48})
    app.page.keyboard.press("Enter")
    app.page.locator("#portal input").fill("2")
    app.page.keyboard.press("Enter")
    expect(app.verdict).to_contain_text("1.259921")
    assert "2x + 2y >= 4" in app.settle().tab("Type").text.input_value()

    app.tab("Grid").button("Paste a matrix").click()
    app.page.get_by_label("From a spreadsheet").fill("[1 0 0 1; 0 1 1 4]")
    app.page.get_by_text("≥", exact=True).last.click()
    app.button("Use it").click()
    app.settle().page.keyboard.press("Escape")
    app.enter("p", 2).expect_objective(3)
    assert "y + z >= 4" in app.tab("Type").text.input_value()


def test_one_click_finds_the_compromise(app):
    app.open().choose("Example", "The nearest point in a p-norm")
    app.type_problem("min 2-norm\nx + y <= 1\nx + y >= 3")
    expect(app.text).to_be_focused()
    expect(app.verdict).to_have_attribute("data-status", "infeasible")
    app.button("Find the least-squares compromise").click()
    assert app.settle().objective == pytest.approx(2**0.5)
    app.button("Undo").click()
    expect(app.verdict).to_have_attribute("data-status", "infeasible")


def test_the_gallery_and_the_presentation_switch(app):
    app.open().button("Gallery").click()
    app.page.get_by_role("dialog").get_by_role("button", name="Künzi").first.click()
    expect(app.page.locator(".ldl-method")).to_contain_text("cutting-plane")
    app.settle().button("Options").click()
    expect(app.page.get_by_role("combobox", name="variant")).to_have_value("paper")
    app.page.keyboard.press("Escape")
    app.settle().button("Forward").click()
    size = "e => parseFloat(getComputedStyle(e).fontSize)"
    small = app.player.evaluate(size)
    app.page.get_by_text("Present", exact=True).click()
    expect(app.text).to_be_hidden()
    assert app.settle().player.evaluate(size) > 1.2 * small
    assert app.step == 1
