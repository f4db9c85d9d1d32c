import re

import pytest
from playwright.sync_api import expect

from tests.browser.harness import App, serving

OWN = """# Our own lesson
## Nearest
```problem
minimize 2-norm
3x + 4y >= 10
```
The distance is {{objective}}. <b>Plain</b>
## Broken by a run
{{x[z]}}
"""


def words(app):
    return app.page.locator(".st-key-lesson-text")


def turn(app, key):
    app.page.keyboard.press(key)
    return app.settle()


def fits(app):
    boxes = (app.page.get_by_test_id("stMain"), words(app))
    return all(box.evaluate("e => e.scrollHeight <= e.clientHeight") for box in boxes)


def test_predict_reveal_and_drag(app):
    app.open("/lessons?lesson=duality&screen=2")
    assert "optimum" not in app.player.inner_text() and "3.61" not in words(app).inner_text()
    expect(app.button("Last")).to_be_hidden()
    app.page.get_by_text("A gap remains").click()
    app.settle().button("Reveal").click()
    expect(words(app)).to_contain_text("has a corner. (your prediction)")
    expect(words(app)).to_contain_text("fence proves 3.61")
    expect(app.player).to_contain_text("optimum")
    assert fits(app.settle()) and not app.page.locator("[data-handle]").count()

    turn(app, "PageDown").to_end()
    last = app.step
    app.button("Open in Explore").click()
    expect(app.text).to_be_visible()
    assert app.settle().step == last
    app.go_to("Lessons")
    turn(app, "PageDown")
    expect(words(app)).to_contain_text("The distance is 3.61")
    app.hold("constraint-ub-0", (-260, 0))
    expect(words(app)).to_contain_text("The distance is 1.79")
    app.page.mouse.up()
    app.settle().button("Reset").click()
    expect(words(app)).to_contain_text("The distance is 3.61")

    app.settle().drag("constraint-ub-0", (-260, 0)).button("Open in Explore").click()
    expect(app.text).to_have_value(re.compile(r"x \+ y <= 11"))
    assert app.settle().objective == pytest.approx(4 / 5**0.5) and "lesson" not in app.page.url
    app.go_to("Lessons")
    expect(words(app)).to_contain_text("The distance is 1.79")
    assert "lesson=duality&screen=4" in app.page.url
    app.page.reload()
    expect(words(app)).to_contain_text("A weight is a price")


def test_the_slider_and_presenting(app):
    app.open("/lessons").enter("p", 1)
    expect(words(app)).to_contain_text("has 1-norm 2.")
    size = "e => parseFloat(getComputedStyle(e).fontSize)"
    parts = (words(app).locator("p").first, app.player)
    small = [part.evaluate(size) for part in parts]
    app.page.get_by_text("Present", exact=True).click()
    expect(app.page.get_by_role("combobox", name="Lesson")).to_be_hidden()
    assert fits(app.settle())
    assert all(part.evaluate(size) > 1.2 * was for part, was in zip(parts, small, strict=True))


def test_a_lecturers_folder(browser, tmp_path):
    (tmp_path / "ours.md").write_text(OWN)
    (tmp_path / "broken.md").write_text("# Title\n\n## No problem\n")
    with serving(env={"LDLAB_LESSONS": str(tmp_path)}) as server:
        app = App(browser, server.url).open("/lessons")
        expect(words(app)).to_contain_text("The distance is 2. <b>Plain</b>")
        expect(words(app)).to_contain_text("broken.md, line 3: The first screen needs a problem")
        turn(app, "PageDown")
        expect(words(app)).to_contain_text("ours.md, line 9: x has no entry 'z'")
        app.choose("Lesson", "2. What a p-norm is")
        expect(app.player).to_contain_text("2-norm ball")
        app.close()
        assert app.faults == [] and "Traceback" not in server.log()
