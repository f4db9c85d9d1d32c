"""Solve: a problem of any size, with its proof."""

import streamlit as st

from ldlab.widgets import solve_view
from ldlab.widgets.findings import show_findings
from ldlab.widgets.frame import tool_bar
from ldlab.widgets.messages import plain
from ldlab.widgets.solve_controls import apply_advice, current_job, solve_controls
from ldlab.widgets.sources import GENERATE, problem_source

tools = tool_bar()
inputs, output = st.columns([1, 3.6], gap="small")

with inputs.container(key="inputs"):
    source = problem_source("solve", GENERATE)
    if source:
        solve_controls(source)

job = current_job(source)
with output.container(gap="xsmall"):
    if job is None:
        st.info(
            f"{'Press **Solve**' if source else 'Choose a problem'} to get the verdict with its "
            "proof, plots of the solution and its residuals, and the constraints that bind."
        )
    elif not job.wait():
        solve_view.progress(job)
    elif job.result is None:
        st.error(plain(job.error))
    else:
        solve_view.verdict(job.result)
        show_findings(job.warnings, apply_advice, "finding")
        solve_view.plots(job.result)
        solve_view.tables(job.result)
        with tools:
            solve_view.result_downloads(job.result)
