"""Every example steps under every method that applies."""

import pytest
from playwright.sync_api import expect

import solvers
from ldlab import runs
from ldlab.experiment import Experiment
from ldlab.export.html import page_of
from ldlab.player.payload import payload
from ldlab.player.story import story_of
from ldlab.scenes.catalogue import views
from ldlab.widgets.gallery import cards
from tests.browser.harness import App

# Loads a run, and reports what is on show at its first, second and last step.
WALK = """async (json) => {
  const run = { ...JSON.parse(json), subject: json };
  await player.load(run);
  const seen = [];
  for (const key of [null, "ArrowRight", "End"]) {
    if (key) document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
    await player.drawing;
    seen.push({
      step: Number(player.root.dataset.step),
      lit: document.querySelectorAll(".ldl-listing [aria-current]").length,
      sentence: document.querySelector(".ldl-sentence").textContent,
      traces: [...document.querySelectorAll(".ldl-panel .ldl-plot")]
        .map((plot) => plot.figure.data.length),
    });
  }
  return seen;
}"""


@pytest.fixture(scope="module")
def window(browser):
    """One page that holds the player alone, since a run a second through the app is too slow."""
    result = runs.outcome(Experiment.of_example("least-norm")).result
    page = page_of(payload(story_of(result), views(result)))
    app = App(browser, "about:", size=(700, 480))
    app.page.set_content(
        page.replace("new Player(", "window.player = new Player(").replace(
            ").load(JSON", "); player.load(JSON"
        )
    )
    app.expect_step(0)
    yield app
    app.close()


@pytest.mark.parametrize("name", solvers.example_names())
def test_every_method_steps(window, name):
    example = Experiment.of_example(name)
    for method in solvers.methods(example.problem):
        experiment = example.with_method(method)
        result = runs.outcome(experiment).result
        assert result.method == method
        seen = window.page.evaluate(WALK, runs.drawing(experiment, None, None))
        last = len(result.steps) - 1
        assert [shown["step"] for shown in seen] == [0, min(1, last), last], method
        for shown in seen:
            assert shown["lit"] == 1 and shown["sentence"], method
            assert shown["traces"] and shown["traces"][0], method
    assert window.faults == []


def test_an_example_of_each_group_opens_from_the_picker(app):
    app.open("/?example=no-such-example")
    expect(app.page.get_by_test_id("stAlert")).to_contain_text("Unknown example")
    for card in {card.group: card for card in cards().values()}.values():
        app.choose("Example", card.title)
        expect(app.text).to_have_value(card.text)
        assert app.step == 0 and app.page.locator(".ldl-panel").count(), card.name
        assert app.page.get_by_test_id("stMain").evaluate("e => e.scrollHeight <= e.clientHeight")
