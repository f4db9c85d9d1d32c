"""Put a class of Chromium windows on one server on loopback, and print Markdown tables.

    python -m benchmarks.classroom [--students 30] [--rounds 3]

In each round everybody types a problem that the server has never seen, and steps through it.
Then one of them starts long solves while the others go on. The exit code is 1 if anybody sees a
wrong answer or another's problem, anything errors or a limit does not hold. soak.py judges memory.
"""

import argparse
import itertools
import json
import re
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import psutil
from playwright.sync_api import Browser, sync_playwright

import solvers
from benchmarks.timing import duration, table_head, table_row
from benchmarks.windows import VERDICT, read_stopwatch, setting, spread, start_stopwatch
from ldlab import links, runs
from ldlab.experiment import Experiment
from tests.browser.harness import App, Server, launch, serving

_SOLVE_SECONDS = 10
_PATIENCE_MILLISECONDS = 120_000
_METHODS = ("bahi", "cutting-plane", "projective")
_LEAST_EDITS = 12
_LONG_RUN = Experiment(
    Experiment.of_example("barrodale-young").text, "bahi", (("damping", 1e-5),), max_iter=10**6
)


def problem_text(number: int, seed: int) -> str:
    """A fit, a nearest point or a linear program, whose variables bear the student's number."""
    random = np.random.default_rng([number, seed])
    u, v = f"seat{number:02}a", f"seat{number:02}b"
    rows = [(f"{a:.2f} {u} + {b:.2f} {v}", c) for a, b, c in random.uniform(1, 5, (6, 3))]
    objective, relation = [
        ("minimize 2.5-norm of residual", "="),
        ("minimize 2-norm", ">="),
        (f"maximize {rows.pop()[0]}", "<="),
    ][number % len(_METHODS)]
    lines = [f"{left} {relation} {right:.4f}" for left, right in rows]
    return "\n".join([objective, *lines, f"{u}, {v} >= 0"])


def first_experiment(number: int) -> Experiment:
    return Experiment(problem_text(number, 0), _METHODS[number % len(_METHODS)])


class Student(App):
    def __init__(self, browser: Browser, url: str, number: int) -> None:
        super().__init__(browser, url)
        self.number, self.seeds = number, itertools.count()
        self.typed = problem_text(number, next(self.seeds))
        # Finding it by its role would cost the windows more than the edit does.
        self.text = self.page.locator(".st-key-text textarea")
        self.page.set_default_timeout(_PATIENCE_MILLISECONDS)
        self.open(f"/?link={links.encoded(first_experiment(number))}")

    def type_another(self) -> None:
        self.typed = problem_text(self.number, next(self.seeds))
        self.text.fill(self.typed)
        before = json.dumps(self.page.evaluate(VERDICT))
        start_stopwatch(self.page, "keydown", f"{VERDICT} !== {before}")

    def submit(self) -> None:
        self.page.keyboard.press("Control+Enter")

    def step_and_check(self) -> None:
        self.player.focus()
        for key in ("ArrowRight", "ArrowRight", "End"):
            self.page.keyboard.press(key)
        self.expect_step(int(self.player.get_attribute("data-steps")) - 1)
        seats = set(re.findall(r"seat(\d+)[ab]", self.page.text_content("body")))
        if seats != {f"{self.number:02}"} or self.text.input_value() != self.typed:
            self.faults.append(f"Student {self.number} sees the problems of {sorted(seats)}.")
        expected, shown = solvers.solve(solvers.parse(self.typed)).objective, self.objective
        if abs(shown - expected) > 1e-6 * abs(expected):
            self.faults.append(f"Student {self.number} is shown {shown} for {expected}.")


def all_at_once(students: list[Student]) -> list[float]:
    """Everybody submits before anybody's answer is waited for."""
    for student in students:
        student.type_another()
    for student in students:
        student.submit()
    times = [read_stopwatch(student.page) for student in students]
    for student in students:
        student.step_and_check()
    return times


def one_by_one(students: Iterator[Student], going: Callable[[], bool]) -> list[float]:
    times = []
    while going():
        student = next(students)
        student.type_another()
        student.submit()
        times.append(read_stopwatch(student.page))
        student.step_and_check()
    return times


def rounds_together(students: list[Student], server: Server, rounds: int) -> None:
    process = psutil.Process(server.process.pid)
    sizes = [process.memory_info().rss / 2**20]
    print(table_head("Round", "Problems so far", "Server's memory", "All edit at once", "90th"))
    print(table_row(0, len(students), f"{sizes[0]:.0f} MiB", "", ""))
    for count in range(1, rounds + 1):
        times = all_at_once(students)
        sizes.append(process.memory_info().rss / 2**20)
        cells = count, (count + 1) * len(students), f"{sizes[-1]:.0f} MiB", *spread(times)
        print(table_row(*cells), flush=True)
    print()


def start_on_explore(app: App, attempt: int) -> Callable[[], bool]:
    """Start a run that would take minutes. The function returned says whether it has ended."""
    if not attempt:
        app.open(f"/?link={links.encoded(_LONG_RUN)}")
    before = app.verdict.text_content()
    app.field("p").fill(str(3.5 + attempt))
    app.field("p").press("Enter")
    return lambda: app.verdict.text_content() != before


def start_on_solve(app: App, attempt: int) -> Callable[[], bool]:
    """The same on the Solve page, where so small a problem keeps the method in Python."""
    if not attempt:
        app.open("/solve", player=False).page.get_by_role("radio", name="Explore's").click()
        app.settle().choose("Method", "bahi").enter("Iterations", 10**8).enter("damping", 1e-6)
    app.settle().button("Solve").click()
    app.page.get_by_role("progressbar").wait_for()
    return lambda: not app.page.get_by_role("progressbar").count()


def long_solves(students: list[Student]) -> list[str]:
    """Print the others' waits beside the first student's solves, and return what is wrong."""
    busy, others = students[0], itertools.cycle(students[1:])
    print(table_head("One edit at a time", "Edits", "Median", "90th", "Slower by", "Solve ended"))
    left = iter(range(2 * _LEAST_EDITS, -1, -1))
    alone = one_by_one(others, lambda: next(left) > 0)
    print(table_row("with no long solve", len(alone), *spread(alone), "", ""))
    pages = [
        ("Explore", start_on_explore, runs.TIME_LIMIT),
        ("Solve", start_on_solve, _SOLVE_SECONDS),
    ]
    for page, start, limit in pages:
        times: list[float] = []
        lengths: list[float] = []
        while len(times) < _LEAST_EDITS:
            has_ended, started = start(busy, len(lengths)), time.monotonic()
            deadline = started + 3 * limit
            times += one_by_one(others, partial(_is_going, has_ended, deadline))
            lengths.append(time.monotonic() - started)
            if not has_ended() or not busy.settle().page.get_by_text("Out of time").count():
                return [f"A long solve on {page} did not end at its time limit."]
        slower = f"{statistics.median(times) / statistics.median(alone):.2f}×"
        ended = f"within {duration(max(lengths))}, limit {limit:g} s"
        print(
            table_row(f"beside a long solve on {page}", len(times), *spread(times), slower, ended)
        )
    return []


def _is_going(has_ended: Callable[[], bool], deadline: float) -> bool:
    return time.monotonic() < deadline and not has_ended()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--students", type=int, default=30)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    if options.students < 2:
        parser.error("it takes at least 2 students")
    limits = {"LDLAB_MAX_SECONDS": str(_SOLVE_SECONDS)}
    with serving(env=limits) as server, sync_playwright() as playwright:
        browser = launch(playwright)
        given = " and ".join(f"{name}={value}" for name, value in limits.items())
        print(f"{setting(browser)}{options.students} windows, with {given}.\n", flush=True)
        try:
            students = [Student(browser, server.url, seat) for seat in range(options.students)]
            rounds_together(students, server, options.rounds)
            faults = long_solves(students)
        except Exception as error:
            error.add_note(f"The server's log:\n{server.log()}")
            raise
        faults += [fault for student in students for fault in student.faults]
        if re.search("Traceback|Error", server.log()):
            faults.append(f"The server logged an error:\n{server.log()}")
    passed = "Everybody saw their own problem and its answer, and nothing errored."
    print("\n" + ("\n".join(faults) or passed))
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
