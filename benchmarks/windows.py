"""What the browser benchmarks share: a stopwatch inside the page, and the account of a run."""

import argparse
import statistics
from collections.abc import Callable, Sequence

from playwright.sync_api import Browser, Page

from benchmarks.timing import duration, machine
from ldlab import hosting

VERDICT = "document.querySelector('[data-testid=verdict]')?.textContent"

# A message posted from an animation frame is handled once that frame has been painted.
_ARM = """(event) => {
  window.stopwatch = new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error("Nothing was drawn in two minutes.")), 120000);
    const { port1, port2 } = new MessageChannel();
    const watcher = new MutationObserver(() => {
      if (!(DONE)) return;
      watcher.disconnect();
      requestAnimationFrame(() => port2.postMessage(0));
    });
    addEventListener(event, ({ timeStamp }) => {
      port1.onmessage = () => resolve((performance.now() - timeStamp) / 1000);
      watcher.observe(document.body, { subtree: true, childList: true, attributes: true });
    }, { capture: true, once: true });
  });
}"""


def start_stopwatch(page: Page, event: str, done: str) -> None:
    """Time from the next such event until a frame is painted in which the script `done` is true."""
    page.evaluate(_ARM.replace("DONE", done), event)


def read_stopwatch(page: Page) -> float:
    return float(page.evaluate("window.stopwatch"))


def timed(page: Page, event: str, done: str, act: Callable[[], object]) -> float:
    start_stopwatch(page, event, done)
    act()
    return read_stopwatch(page)


def spread(seconds: Sequence[float]) -> tuple[str, str]:
    """The median and the 90th percentile."""
    ninetieth = statistics.quantiles(seconds, n=10, method="inclusive")[-1]
    return duration(statistics.median(seconds)), duration(ninetieth)


def setting(browser: Browser) -> str:
    options = argparse.Namespace(threads=hosting.THREADS, cpu_time=False)
    return (
        machine(options, ["streamlit", "plotly"])
        + f"Headless Chromium {browser.version} at 1366 × 768, on the server's own machine.\n"
    )
