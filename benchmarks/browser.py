"""Measure how quick the app is in Chromium, and print Markdown tables.

    python -m benchmarks.browser [EXAMPLE ...]

Each time runs from the input event to the first painted frame that shows its result. A step is
set against slider_page.py drawing the same figures. The exit code is 1 if that is less than 6
times slower on any example.
"""

import argparse
import itertools
import json
import statistics
import sys
import tempfile
from functools import partial
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.timing import table_head, table_row
from benchmarks.windows import VERDICT, setting, spread, timed
from tests.browser.harness import App, launch, serving

# Each example, with the handle to drag in it.
EXAMPLES = {
    "barrodale-young": "datum--1",
    "least-norm": "constraint-ub-0",
    "cutting-plane-corner": "constraint-ub-0",
    "tilted-ellipses": "constraint-ub-0",
    "conflict": "constraint-A-0",
    "production": "constraint-ub-0",
}
_LEAST_RATIO = 6
_TRIALS = 20
_MOST_STEPS = 11
# Between two inputs, so that none pays for the one before.
_REST_MILLISECONDS = 100
_NORMS = (1.2, 1.5, 1.8, 2.2, 2.5, 2.8, 3.5, 4, 5, 6)

_PLAYER = "document.querySelector('[data-testid=player]')?.dataset"
_FIGURES = "plots => plots.map((plot) => plot.figure)"
_WHEN_DRAWN = f"""() => new Promise((resolve) => {{
  const look = () => ({_PLAYER}?.step
    ? setTimeout(() => resolve(performance.now() / 1000)) : requestAnimationFrame(look));
  requestAnimationFrame(look);
}})"""


def figures_of(app: App) -> list[object]:
    """The panels as Plotly figures, at each of the first steps."""
    plots, found = app.page.locator(".ldl-panel .ldl-plot"), []
    for step in range(min(int(app.player.get_attribute("data-steps")), _MOST_STEPS)):
        app.expect_step(step)
        found.append(plots.evaluate_all(_FIGURES))
        app.page.keyboard.press("ArrowRight")
    app.page.keyboard.press("Home")
    app.expect_step(0)
    return found


def step_times(page: Page, steps: int, drawn: str) -> list[float]:
    """Walk to and fro with the arrow keys. The script `drawn` says whether STEP is on show."""
    there_and_back = itertools.cycle([*range(steps), *range(steps - 2, 0, -1)])
    times = []
    for here, there in itertools.islice(itertools.pairwise(there_and_back), _TRIALS + 1):
        page.wait_for_timeout(_REST_MILLISECONDS)
        press = partial(page.keyboard.press, "ArrowRight" if there > here else "ArrowLeft")
        times.append(timed(page, "keydown", drawn.replace("STEP", str(there)), press))
    return times[1:]


def peer_step_times(peer: App, example: str, steps: int, panels: int) -> list[float]:
    drawn = (
        "[...document.querySelectorAll('.js-plotly-plot')]"
        f".filter((plot) => plot._fullLayout?.meta === STEP).length === {panels}"
    )
    peer.page.goto(f"{peer.url}/?example={example}")
    peer.page.wait_for_function(drawn.replace("STEP", "0"))
    peer.settle().page.get_by_role("slider").focus()
    return step_times(peer.page, steps, drawn)


def drag_times(app: App, handle: str) -> list[float]:
    """Each move is to a new place, and its time ends when the solution for that place is drawn."""
    app.hold(handle, (0, 4))
    box = app.settle().page.locator(f"[data-handle='{handle}']").first.bounding_box()
    times = []
    for trial in range(1, _TRIALS + 1):
        app.page.wait_for_timeout(_REST_MILLISECONDS)
        answered = f"{_PLAYER}.ack > {app.player.get_attribute('data-ack')}"
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2 + 2 * trial
        times.append(timed(app.page, "pointermove", answered, partial(app.page.mouse.move, x, y)))
    app.page.mouse.up()
    app.settle()
    return times


def norm_times(app: App) -> list[float]:
    field, times = app.open().field("p"), []
    for p in _NORMS:
        field.fill(str(p))
        changed = f"{VERDICT} !== {json.dumps(app.settle().verdict.text_content())}"
        times.append(timed(app.page, "keydown", changed, partial(field.press, "Enter")))
        app.settle()
    return times


def load_times(browser: Browser, url: str) -> tuple[list[float], list[float]]:
    """From asking for the address to the opening picture: with an empty cache, and again."""
    first: list[float] = []
    again: list[float] = []
    for _ in range(3):
        app = App(browser, url)
        for times in (first, again):
            app.page.goto(url, wait_until="commit")
            times.append(app.page.evaluate(_WHEN_DRAWN))
            app.settle()
        app.close()
    return first, again


def compare_steps(app: App, examples: list[str]) -> bool:
    """Print the table, and say whether the player is quicker by the margin asked of it."""
    print(table_head("A step in", "Median", "90th", "Slider page", "90th", "Times faster"))
    ratios = []
    command = [sys.executable, "-m", "streamlit", "run", "benchmarks/slider_page.py"]
    with tempfile.TemporaryDirectory() as folder, serving(command, env={"FIGURES": folder}) as site:
        peer = App(app.context.browser, site.url)
        for example in examples:
            figures = figures_of(app.open(f"/?example={example}"))
            (Path(folder) / f"{example}.json").write_text(json.dumps(figures))
            ours = step_times(app.page, len(figures), f"{_PLAYER}.step === 'STEP'")
            panels = app.page.locator(".ldl-panel").count()
            theirs = peer_step_times(peer, example, len(figures), panels)
            ratios.append(statistics.median(theirs) / statistics.median(ours))
            print(table_row(example, *spread(ours), *spread(theirs), f"{ratios[-1]:.1f}"))
        peer.close()
    return min(ratios) >= _LEAST_RATIO


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("examples", nargs="*", metavar="EXAMPLE", help=", ".join(EXAMPLES))
    examples = parser.parse_args().examples or list(EXAMPLES)
    if unknown := set(examples) - set(EXAMPLES):
        parser.error(f"unknown example: {', '.join(sorted(unknown))}")
    with serving() as server, sync_playwright() as playwright:
        browser = launch(playwright)
        print(setting(browser))
        app = App(browser, server.url)
        quick_enough = compare_steps(app, examples)
        print("\n" + table_head("A trip to the server", "Median", "90th"))
        for example in examples:
            times = drag_times(app.open(f"/?example={example}"), EXAMPLES[example])
            print(table_row(f"drag in {example}", *spread(times)))
        print(table_row("a new p in the opening example", *spread(norm_times(app))))
        first, again = load_times(browser, server.url)
        print(table_row("first load, empty browser cache", *spread(first)))
        print(table_row("reload", *spread(again)))
    for fault in app.faults:
        print(fault, file=sys.stderr)
    return int(bool(app.faults) or not quick_enough)


if __name__ == "__main__":
    sys.exit(main())
