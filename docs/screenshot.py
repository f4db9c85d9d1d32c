"""Makes the README's picture from the running app: python -m docs.screenshot"""

from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.harness import App, launch, serving


def main() -> None:
    with serving() as server, sync_playwright() as playwright:
        app = App(launch(playwright), server.url).open("/?example=kunzi&view=cuts&step=8")
        app.page.screenshot(path=Path(__file__).with_name("explore.png"))


if __name__ == "__main__":
    main()
