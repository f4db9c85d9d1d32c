"""A full-size solve on the page: its progress while it runs, and then its report."""

import math
import time

import numpy as np
import pandas as pd
import streamlit as st

from ldlab import charts, report
from ldlab.export.results import result_json
from ldlab.export.tables import iterations_csv, to_csv
from ldlab.jobs import Job
from ldlab.player.story import VERDICTS
from ldlab.widgets.downloads import download
from ldlab.widgets.messages import plain
from ldlab.widgets.tables import table
from ldlab.wording import number_text
from solvers import Result, Status, Step
from solvers.formats.reading import counted
from solvers.step import Ray

_CHART_PIXELS = 270
_MOST_LISTED, _ROWS_SHOWN = 500, 6
_MOST_RESIDUAL_BARS = 200


@st.fragment(run_every=0.3)
def progress(job: Job) -> None:
    if job.wait():
        st.rerun()
    steps = job.steps
    if job.started is None:
        share, words = 0.0, "Waiting for other people's solves to end."
    else:
        seconds = time.monotonic() - job.started
        share, words = seconds / job.time_limit, f"{seconds:.1f} s of {job.time_limit:g} s"
        if steps:
            last = steps[-1]
            share = max(share, _digits_won(last, job.arguments["tol"]))
            words = f"Iteration {last.iteration:,}, gap {number_text(last.gap, 2)}, {words}"
    st.progress(min(share, 1.0), "Stopping after this step." if job.cancelled else words)
    st.vega_lite_chart(_convergence(steps), height=2 * _CHART_PIXELS)


def _digits_won(step: Step, tol: float) -> float:
    error = max(step.gap, step.infeasibility)
    return math.log(max(error, tol)) / math.log(tol) if error < 1 else 0.0


def _convergence(steps: list[Step] | tuple[Step, ...]) -> charts.Spec:
    iterations = np.array([step.iteration for step in steps])
    curves = {"gap": (iterations, np.array([step.gap for step in steps]))}
    infeasibility = np.array([step.infeasibility for step in steps])
    if infeasibility.any():
        curves["infeasibility"] = (iterations, infeasibility)
    elif np.isfinite(curves["gap"][1]).sum() < min(len(steps), 2):
        # Some methods have no bound until they end.
        objectives = np.array([step.objective for step in steps])
        return charts.lines({"objective": (iterations, objectives)}, "iteration")
    return charts.log_lines(curves, "iteration")


def verdict(result: Result) -> None:
    word = "Cancelled" if result.interrupted else VERDICTS[result.status]
    headline = f"**{word}** after {counted(result.iterations, 'iteration')}"
    headline += f" of {plain(result.method)}, in {result.seconds:.3g}\u00a0s."
    if math.isfinite(result.objective):
        which = "The objective is" if result.status.is_verdict else "The best point has objective"
        headline += f" {which} **{number_text(result.objective, 10)}**."
    box = st.success if result.status == Status.OPTIMAL else st.warning
    box = st.info if result.status in (Status.INFEASIBLE, Status.UNBOUNDED) else box
    words = report.proof_in_words(result)
    if result.status == Status.STALLED and not result.interrupted:
        words.insert(0, result.message)
    box("\n".join([headline, *(f"- {plain(sentence)}" for sentence in words)]))


def plots(result: Result) -> None:
    """An infeasible problem has no point worth plotting."""
    names, proof = result.problem.names, result.certificate
    panels = {"Convergence": _convergence(result.steps)}
    if result.status != Status.INFEASIBLE:
        title = "Solution" if result.status == Status.OPTIMAL else "Point"
        panels[title] = charts.bars(result.x, names, "variable", "value")
    if isinstance(proof, Ray):
        panels["Direction"] = charts.bars(proof.direction, names, "variable", "rate")
    elif result.status != Status.INFEASIBLE and (found := report.residuals(result)):
        name, values = found
        if values.any() and len(values) > _MOST_RESIDUAL_BARS:
            panels[f"{name.title()}s"] = charts.histogram(values, name, "rows")
        elif values.any():
            rows = report.residual_row_names(result.problem, len(values))
            panels[f"{name.title()}s"] = charts.bars(values, rows, "row", name)
    for column, (title, spec) in zip(st.columns(len(panels)), panels.items(), strict=True):
        column.vega_lite_chart(spec | {"title": title}, height=_CHART_PIXELS)


def tables(result: Result) -> None:
    conflict = result.status == Status.INFEASIBLE
    rows, count = report.binding(result, _MOST_LISTED)
    wide, narrow = (st.container(), None) if conflict else st.columns([2, 1])
    if rows:
        frame = pd.DataFrame(rows, columns=["constraint", "kind", "slack", "multiplier"])
        if conflict:
            frame = frame.drop(columns="slack").rename(columns={"multiplier": "weight"})
        elif result.status == Status.UNBOUNDED:
            frame = frame.drop(columns="multiplier")
        cut = f" (the largest {len(rows)})" if count > len(rows) else ""
        wide.markdown(_title(result, rows, count) + cut)
        with wide:
            table(frame, _ROWS_SHOWN, "%.7g")
    elif narrow:
        wide.markdown("**No constraint binds** at this point.")
    if narrow:
        narrow.markdown("**Variables**" + " (the first 500)" * (result.problem.n > _MOST_LISTED))
        names, x = result.problem.names[:_MOST_LISTED], result.x[:_MOST_LISTED]
        with narrow:
            table({"variable": names, "value": x}, _ROWS_SHOWN, "%.7g")


def _title(result: Result, rows: list[report.Constraint], count: int) -> str:
    if result.status == Status.INFEASIBLE:
        return (
            f"**The conflict**: {counted(count, 'constraint')}, with any ≥ first negated into a ≤"
        )
    title = f"**{counted(count, 'binding constraint')}**"
    if result.status == Status.UNBOUNDED:
        return title
    if result.status != Status.OPTIMAL:
        return f"{title} at this point, with the best multipliers so far"
    title += ", with the objective's rate of improvement as each is loosened"
    return title + ", or an equation's right side raised" * any(r.kind == "equation" for r in rows)


def result_downloads(result: Result) -> None:
    def solution() -> str:
        return to_csv(["variable", "value"], zip(result.problem.names, result.x, strict=True))

    def constraints() -> str:
        return to_csv(report.Constraint._fields, report.binding(result)[0])

    def rows() -> str:
        name, values = report.residuals(result) or ("slack", np.zeros(0))
        names = report.residual_row_names(result.problem, len(values))
        return to_csv(["row", name], zip(names, values, strict=True))

    with st.popover("Download", type="tertiary"), st.container(gap=None):
        download("Solution as CSV", solution, "solution.csv")
        download("Binding constraints as CSV", constraints, "constraints.csv")
        download("Residuals as CSV", rows, "residuals.csv")
        download("Iterations as CSV", lambda: iterations_csv(result), "iterations.csv")
        download("Result and certificate as JSON", lambda: result_json(result, True), "result.json")
