"""Two people on one server, hosted under a path as docs/hosting.md describes."""

import re
import sys

import pytest
from playwright.sync_api import expect

from tests.browser.harness import App, serving


@pytest.fixture(scope="module")
def hosted(browser):
    command = [sys.executable, "-m", "ldlab", "--server.baseUrlPath=maths/lab"]
    with serving(command, env={"LDLAB_MAX_SOLVES": "1"}) as running:
        yield running
        assert "Traceback" not in running.log()


@pytest.fixture
def pair(browser, hosted):
    windows = [App(browser, f"{hosted.url}/maths/lab") for _ in range(2)]
    yield windows
    for window in windows:
        window.close()
        assert window.faults == []


def test_each_sees_their_own_problem_and_a_closed_window_frees_its_turn(pair):
    ann, bob = (window.open() for window in pair)
    opening = bob.text.input_value()
    ann.type_problem("minimize 2-norm\n3 apples + 4 pears >= 10").to_end()
    bob.enter("p", 2)
    assert ann.objective == pytest.approx(2)
    assert bob.text.input_value() == opening.replace("3-norm", "2-norm") and bob.step == 0
    expect(bob.page.locator("body")).not_to_contain_text("apples")

    ann.open("/solve", player=False).enter("p", 3).choose("Method", "bahi")
    ann.enter("Iterations", 10**8).enter("damping", 1e-6).enter("Seconds", 300)
    ann.button("Solve").click()
    expect(ann.page.get_by_text(re.compile(r"Iteration \d+, gap"))).to_be_visible()
    bob.enter("p", 3)
    assert bob.objective == pytest.approx(1.69791477)
    bob.page.get_by_role("link", name="Solve", exact=True).click()
    expect(bob.page.get_by_text("Waiting for other people's solves")).to_be_visible()
    ann.page.close()
    expect(bob.page.get_by_test_id("stAlert").first).to_contain_text("Optimal")
