"""The Solve page's settings, and the buttons that start and cancel its job."""

from collections.abc import Hashable
from typing import Any

import streamlit as st

from ldlab import hosting
from ldlab.jobs import Job
from ldlab.widgets.messages import plain
from ldlab.widgets.sources import Source
from solvers import ProblemError, methods
from solvers.algorithms.table import method_named
from solvers.arrays import as_number
from solvers.diagnosis import Finding

# A solve this quick is shown finished, without a progress bar flashing by.
_BLINK_SECONDS = 0.25


def current_job(source: Source | None) -> Job | None:
    """The session's job, if it belongs to the problem on show. Any other is cancelled."""
    kept: tuple[Hashable, Job] | None = st.session_state.get("job")
    if kept and source and kept[0] == source.key:
        return kept[1]
    if kept:
        kept[1].cancel()
    return None


def solve_controls(source: Source) -> None:
    problem, state = source.problem, st.session_state
    offered = ["auto", *methods(problem)]
    if state.get("solve-method", "auto") not in offered:
        state["solve-method"] = "auto"
    kept: dict[str, Any] = {"persist_state": "session"}
    method = st.selectbox("Method", offered, key="solve-method", **kept)
    with st.container(horizontal=True, gap="xsmall"):
        for option in method_named(method).options if method != "auto" else ():
            key = f"solve-{method}-{option.name}"
            if option.choices:
                st.selectbox(option.name, option.choices, key=key, help=option.help, **kept)
            else:
                st.text_input(option.name, key=key, placeholder="default", help=option.help, **kept)
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        st.text_input("Tolerance", key="solve-tol", placeholder="1e-8", **kept)
        st.text_input("Seconds", key="solve-seconds", placeholder=f"{_seconds(''):g}", **kept)
        st.text_input("Iterations", key="solve-max_iter", placeholder="default", **kept)
    job = current_job(source)
    running = job is not None and not job.wait()
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        started = st.button("Solve", type="primary", width="stretch", disabled=running)
        st.button(
            "Cancel", width="stretch", disabled=not running, on_click=job.cancel if job else None
        )
    # The page opens on a solved problem, not on an empty form.
    if state.pop("solve-again", "job" not in state and not source.file) or started:
        try:
            job = Job(problem, _seconds(state["solve-seconds"]), **_arguments(method))
        except ProblemError as error:
            st.error(plain(str(error)))
            return
        state["job"] = (source.key, _ending_with_session(id(job), job))
        job.wait(_BLINK_SECONDS)
        st.rerun()


def apply_advice(finding: Finding) -> None:
    """Put a finding's remedy into the settings, and solve again."""
    remedy, state = finding.remedy, st.session_state
    assert remedy is not None
    state["solve-method"] = remedy.method
    for option in method_named(remedy.method).options if remedy.method != "auto" else ():
        value = remedy.options.get(option.name, option.default if option.choices else "")
        state[f"solve-{remedy.method}-{option.name}"] = str(value)
    seconds = remedy.time_limit and min(remedy.time_limit, hosting.MAX_SECONDS)
    for name, limit in {"tol": remedy.tol, "max_iter": remedy.max_iter, "seconds": seconds}.items():
        if limit:
            state[f"solve-{name}"] = f"{limit:.12g}"
    state["solve-again"] = True


@st.cache_resource(scope="session", max_entries=1, on_release=Job.cancel, show_spinner=False)
def _ending_with_session(key: int, _job: Job) -> Job:
    """A window that is closed or reloaded must not keep one of the server's few turns."""
    return _job


def _seconds(typed: str) -> float:
    seconds = as_number("The time limit", typed.strip() or min(60, hosting.MAX_SECONDS))
    if not 0 < seconds <= hosting.MAX_SECONDS:
        raise ProblemError(
            f"On this server the time limit is above 0 and at most {hosting.MAX_SECONDS:g} s."
        )
    return seconds


def _arguments(method: str) -> dict[str, Any]:
    state = st.session_state
    names = [option.name for option in method_named(method).options] if method != "auto" else []
    typed = {name: state[f"solve-{method}-{name}"] for name in names}
    typed["max_iter"] = state["solve-max_iter"]
    given = {name: text.strip() for name, text in typed.items() if text.strip()}
    tol = as_number("The tolerance", state["solve-tol"].strip() or 1e-8)
    return {"method": method, "tol": tol, **given}
