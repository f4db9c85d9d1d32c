"""What the parts of the Compare page have in common."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import streamlit as st

from ldlab import charts
from ldlab.compare.bench import Bench, Trial
from ldlab.widgets.address import asked_for, note
from ldlab.widgets.messages import plain
from ldlab.widgets.session import workspace
from ldlab.widgets.sources import EXPLORE, Source
from solvers import ProblemError

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def bench_for(source: Source) -> Bench:
    bench: Bench = st.session_state.setdefault("bench", Bench())
    experiment = workspace().experiment
    is_explored = st.session_state.get("compare-origin") == EXPLORE
    bench.turn_to(source.problem, source.key, experiment if is_explored else None)
    if choices := asked_for("race"):
        try:
            bench.restore(choices)
        except ProblemError as error:
            st.warning(plain(str(error)))
    note("race", bench.choices)
    return bench


def with_progress(
    items: Sequence[Item], work: Callable[[Item], Outcome], words: Callable[[Item], str]
) -> list[Outcome]:
    """Each update of the bar also lets Streamlit break off, should the user change anything."""
    bar, done = st.empty(), []
    for place, item in enumerate(items):
        if text := words(item):
            bar.progress(place / len(items), plain(text))
        done.append(work(item))
    bar.empty()
    return done


def finished_race(bench: Bench) -> dict[str, Trial]:
    """The runs by label. Those that were refused are left out, with the reason."""
    entries = list(zip(bench.labels, bench.entries, strict=True))
    outcomes = with_progress(
        entries,
        lambda pair: bench.outcome(pair[1]),
        lambda pair: "" if bench.is_done(pair[1]) else f"Running {pair[0]}",
    )
    named = dict(zip(bench.labels, outcomes, strict=True))
    for label, outcome in named.items():
        if isinstance(outcome, str):
            st.error(plain(f"{label}: {outcome}"))
    return {label: outcome for label, outcome in named.items() if isinstance(outcome, Trial)}


def chart_grid(specs: Mapping[str, charts.Spec], across: int = 4, height: int = 190) -> None:
    """Rows that are all about as full, so that none ends in a wide hole."""
    titled = list(specs.items())
    rows = -(-len(titled) // across)
    for row in range(rows):
        part = titled[row * len(titled) // rows : (row + 1) * len(titled) // rows]
        for column, (title, spec) in zip(st.columns(len(part)), part, strict=True):
            if len(spec["encoding"]["color"]["scale"]["domain"]) == 1:
                spec = charts.without_legend(spec)
            column.vega_lite_chart(charts.titled(spec, title), height=height)
