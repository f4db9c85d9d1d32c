import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.harness import App, chromium, launch, serving


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name == "browser":
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def browser():
    if not chromium():
        message = "the browser tests need Chromium on PATH"
        pytest.fail(message) if os.environ.get("CI") else pytest.skip(message)
    with sync_playwright() as playwright:
        running = launch(playwright)
        yield running
        running.close()


@pytest.fixture(scope="session")
def server(browser):
    with serving() as running:
        yield running


@pytest.fixture
def app(browser, server):
    """A fresh browser window. Afterwards nothing may have gone wrong, or left the machine."""
    window = App(browser, server.url)
    seen = len(server.log())
    yield window
    window.close()
    assert window.faults == []
    assert "Traceback" not in server.log()[seen:], server.log()[seen:]
