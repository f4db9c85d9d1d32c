"""What to say, and to offer, about how Explore's run ended."""

from dataclasses import replace

import streamlit as st

from ldlab import runs
from ldlab.editing import compromise
from ldlab.experiment import Experiment, as_options
from ldlab.widgets.findings import show_findings
from ldlab.widgets.messages import plain
from ldlab.widgets.session import show_refusal
from ldlab.workspace import Workspace
from solvers import Status
from solvers.diagnosis import Finding, Remedy, diagnose


def ending(space: Workspace) -> None:
    done = runs.outcome(space.experiment)
    for note in done.notes:
        st.info(plain(note))
    if done.result.status == Status.INFEASIBLE:
        st.button(
            "Find the least-squares compromise",
            type="primary",
            width="stretch",
            on_click=space.edit,
            args=("compromise", None, lambda old: old.with_problem(compromise(old.problem))),
        )
        show_refusal(space, "compromise")
    elif not done.result.status.is_verdict:
        _why_it_ended_short(space, done)


def _why_it_ended_short(space: Workspace, done: runs.Outcome) -> None:
    def apply(finding: Finding) -> None:
        remedy = finding.remedy
        assert remedy is not None
        space.edit("remedy", None, lambda old: _after(remedy, old))

    # Explore's time limit is fixed, so a longer one is no remedy here.
    findings = [
        replace(finding, remedy=None) if finding.remedy and finding.remedy.time_limit else finding
        for finding in diagnose(done.result)
        if finding.warning
    ]
    if findings:
        show_findings(findings, apply, "finding", compact=True)
    else:
        st.warning(plain(done.result.message))


def _after(remedy: Remedy, old: Experiment) -> Experiment:
    return replace(
        old,
        method=remedy.method,
        options=as_options(remedy.options),
        tol=remedy.tol or old.tol,
        max_iter=remedy.max_iter or old.max_iter,
    )
