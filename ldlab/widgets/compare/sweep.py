"""Sweep: one method at many values of p or of an option, and the papers' own tables."""

from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ldlab.compare import sweeps
from ldlab.compare.bench import Bench, Entry
from ldlab.compare.papers import TABLES
from ldlab.player.story import VERDICTS
from ldlab.widgets.address import kept_choice, kept_text
from ldlab.widgets.compare.entries import limit_inputs
from ldlab.widgets.compare.shared import chart_grid, with_progress
from ldlab.widgets.messages import plain
from ldlab.widgets.tables import table
from solvers import ProblemError, methods
from solvers.diagnosis.comparisons import labels_of

_CHART_PIXELS = 330
_MOST_LISTED_VARIABLES = 4


def sweep(bench: Bench, inputs: DeltaGenerator) -> None:
    with inputs:
        entry, parameter, typed = _choices(bench)
        limit_inputs(bench)
        choosing = kept_choice("paper", "table", list(TABLES), None, "default")
        paper = st.pills("Or a paper's table", list(TABLES), **choosing)
    if paper:
        with st.spinner("Running the paper's cases"):
            found = TABLES[paper]()
        st.markdown(plain(found.caption))
        chart_grid(found.plots, height=_CHART_PIXELS)
        table(found.rows, digits="%.9g", file="table.csv")
        return
    try:
        values = sweeps.parsed(typed, entry.method, parameter)
    except ProblemError as error:
        st.error(plain(str(error)))
        return
    _show(bench, entry, parameter, values)


def _choices(bench: Bench) -> tuple[Entry, str, str]:
    state = st.session_state

    def leave_paper() -> None:
        state["paper"] = None

    offered = methods(bench.problem)
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        choosing = kept_choice("sweep-method", "method", offered, bench.entries[0].method)
        method = st.selectbox("Method", offered, on_change=leave_paper, **choosing)
        parameters = sweeps.parameters(bench.problem, method)
        choosing = kept_choice("sweep-parameter", "parameter", parameters, parameters[0])
        parameter = st.selectbox("Parameter", parameters, on_change=leave_paper, **choosing)
    suggestion = sweeps.suggested(method, parameter)
    typed = st.text_input(
        "Values",
        help="Separate them by commas. “1 to 3” stands for nine evenly spaced values.",
        on_change=leave_paper,
        **kept_text(f"sweep-values-{parameter}-{suggestion}", "values", suggestion),
    )
    raced = next((entry for entry in bench.entries if entry.method == method), Entry(method))
    options = tuple(pair for pair in raced.options if pair[0] != parameter)
    return Entry(method, options, raced.start), parameter, typed


def _show(bench: Bench, entry: Entry, parameter: str, values: tuple[sweeps.Value, ...]) -> None:
    # Values that were done before a change or an interruption are not run again.
    done: dict[sweeps.Value, Any] = bench.kept("sweep", (entry, parameter, bench.limits), dict)
    for value in done.keys() - set(values):
        del done[value]

    def run(value: sweeps.Value) -> None:
        if value not in done:
            done[value] = sweeps.point(bench.problem, entry, parameter, value, bench.limits)

    def name(value: sweeps.Value) -> str:
        return f"{parameter} = {sweeps.value_text(value)}"

    with st.container(gap="xsmall"):
        st.markdown(f"**{plain(labels_of([entry.arguments])[0])}** against {plain(parameter)}")
        with_progress(values, run, lambda value: "" if value in done else f"Running {name(value)}")
    points = [done[value] for value in values if not isinstance(done[value], str)]
    if points:
        chart_grid(sweeps.plots(points, parameter, bench.problem.names), height=_CHART_PIXELS)
        table([_row(point, parameter, bench.problem.names) for point in points], file="sweep.csv")
    for value in values:
        if isinstance(done[value], str):
            st.warning(plain(f"{name(value)}: {done[value]}"))


def _row(point: sweeps.Point, parameter: str, names: tuple[str, ...]) -> dict[str, object]:
    row: dict[str, object] = {
        parameter: sweeps.value_text(point.value),
        "status": VERDICTS[point.status],
        "iterations": point.iterations,
        "seconds": point.seconds,
        "objective": point.objective,
        "gap": point.gap,
        "observed rate": point.rate,
    }
    if len(names) <= _MOST_LISTED_VARIABLES:
        # A variable may be called p, or gap.
        row |= {f"{n} " if n in row else n: float(v) for n, v in zip(names, point.x, strict=True)}
    return row
