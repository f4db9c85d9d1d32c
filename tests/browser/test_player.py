"""The player's controls, in the app."""

from playwright.sync_api import expect

RANGES = "plot => [plot.layout.xaxis.range, plot.layout.yaxis.range]"


def test_the_opening_screen_steps_without_the_server(app):
    sent = []
    app.page.on("websocket", lambda socket: socket.on("framesent", lambda f: sent.append(f)))
    app.open()
    page = app.page
    assert app.text.input_value().startswith("minimize 3-norm of residual")
    assert abs(app.objective - 1.69791477) < 1e-7
    assert page.get_by_test_id("stMain").evaluate("e => e.scrollHeight <= e.clientHeight")
    assert page.locator(".st-key-inputs").evaluate("e => e.scrollHeight <= e.clientHeight")

    sent.clear()
    lit, sentence = page.locator(".ldl-listing [aria-current]"), page.locator(".ldl-sentence")
    before = lit.inner_text(), sentence.inner_text()
    app.button("Forward").click()
    app.expect_step(1)
    assert lit.inner_text() != before[0] and sentence.inner_text() != before[1]
    for key, step in [("ArrowRight", 2), ("ArrowRight", 3), ("ArrowLeft", 2)]:
        page.keyboard.press(key)
        app.expect_step(step)
    app.button("Back").click()
    app.expect_step(1)
    app.to_end()
    app.button("First").click()
    app.expect_step(0)
    page.get_by_label("Step", exact=True).fill("7")
    app.expect_step(7)

    app.button("First").click()
    page.get_by_label("Step by").select_option("iteration")
    for iteration in (1, 2):
        app.button("Forward").click()
        expect(page.locator(".ldl-counter")).to_contain_text(f"iteration {iteration} /")
    assert app.step > 2

    last = int(app.player.get_attribute("data-steps")) - 1
    page.get_by_test_id("convergence").click()
    expect(page.locator(".ldl-counter")).not_to_contain_text("iteration 2 /")
    assert last / 4 < app.step < 3 * last / 4

    page.get_by_label("Speed").select_option("16")
    app.player.focus()
    page.keyboard.press("Space")
    app.expect_step(last)
    expect(app.button("Play")).to_be_visible()
    assert sent == []


def test_zoom_and_camera_survive_a_step(app):
    app.open("/?example=least-norm")
    plot = app.page.locator(".ldl-panel .ldl-plot").first
    home = plot.evaluate(RANGES)
    plot.hover(position={"x": 150, "y": 60})
    app.page.mouse.wheel(0, -300)
    expect(app.button("Reset zoom")).to_be_visible()
    zoomed = plot.evaluate(RANGES)
    assert zoomed != home
    app.button("Forward").click()
    app.expect_step(1)
    assert plot.evaluate(RANGES) == zoomed

    app.choose("Example", "Klee and Minty's cube")
    camera = "plot => plot._fullLayout.scene._scene.getCamera().eye"
    home = plot.evaluate(camera)
    box = plot.bounding_box()
    app.page.mouse.move(box["x"] + 200, box["y"] + 200)
    app.page.mouse.down()
    app.page.mouse.move(box["x"] + 320, box["y"] + 220, steps=3)
    app.page.mouse.up()
    expect(app.button("Reset zoom")).to_be_visible()
    turned = app.settle() and plot.evaluate(camera)
    assert abs(turned["x"] - home["x"]) > 0.1
    app.button("Forward").click()
    app.expect_step(1)
    assert all(abs(value - turned[axis]) < 0.02 for axis, value in plot.evaluate(camera).items())


def test_a_long_run_is_thinned_and_says_so(app):
    app.open()
    app.button("Options").click()
    app.enter("damping", 0.01)
    app.page.keyboard.press("Escape")
    assert int(app.player.get_attribute("data-steps")) > 2000
    expect(app.page.locator(".ldl-thinning")).to_contain_text("steps are shown")
    app.page.get_by_label("Step", exact=True).fill("170")
    here = app.settle().step
    assert here > 500
    app.button("Show every step from here").click()
    app.settle().button("Forward").click()
    app.expect_step(here + 1)


def test_marks_lie_on_the_axes_while_the_picture_is_panned(app):
    # Plotly draws the axes and the player the marks, so each is asked where the optimum is.
    apart = """(panel) => {
      const plot = panel.querySelector(".ldl-plot"), { xaxis, yaxis } = plot._fullLayout;
      const at = plot.figure.data.findIndex((trace) => trace.marker?.symbol === "star");
      const { x, y } = plot.figure.data[at];
      const star = panel.querySelector(".ldl-overlay svg").children[at].firstChild;
      const { e, f } = star.transform.baseVal[0].matrix;
      return Math.hypot(xaxis._offset + xaxis.c2p(x[0]) - e, yaxis._offset + yaxis.c2p(y[0]) - f);
    }"""
    panel, mouse = app.open("/?example=least-norm").page.locator(".ldl-panel"), app.page.mouse
    plot, box = panel.locator(".ldl-plot"), panel.bounding_box()
    home = plot.evaluate(RANGES)
    assert panel.evaluate(apart) < 1
    mouse.move(box["x"] + 100, box["y"] + box["height"] - 80)
    mouse.down()
    mouse.move(box["x"] + 160, box["y"] + box["height"] - 120, steps=3)
    assert panel.evaluate(apart) < 1
    mouse.up()
    assert app.settle() and plot.evaluate(RANGES) != home and panel.evaluate(apart) < 1
    app.button("Reset zoom").click()
    assert app.settle() and plot.evaluate(RANGES) == home and panel.evaluate(apart) < 1
