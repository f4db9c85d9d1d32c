"""The Solve page's settings, and the buttons that start and cancel its job."""

from collections.abc import Hashable

import streamlit as st

from ldlab import hosting
from ldlab.jobs import Job
from ldlab.typed import as_typed, read_iterations, read_seconds, read_tolerance
from ldlab.widgets.address import kept_choice, kept_text
from ldlab.widgets.fields import option_field, option_text
from ldlab.widgets.messages import plain
from ldlab.widgets.sources import Source
from solvers import ProblemError, methods
from solvers.algorithms.table import method_named
from solvers.diagnosis import Finding
from solvers.method import Option

# A solve this quick is shown finished, without a progress bar flashing by.
_BLINK_SECONDS = 0.25
_SECONDS = min(60.0, hosting.MAX_SECONDS)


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
    method = st.selectbox(
        "Method", offered, **kept_choice("solve-method", "method", offered, "auto")
    )
    with st.container(horizontal=True, gap="xsmall"):
        typed = {option.name: _option(method, option) for option in _options(method)}
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        tol, seconds, most = (
            st.text_input(label, placeholder=default, **kept_text(f"solve-{name}", name))
            for label, name, default in [
                ("Tolerance", "tol", "1e-8"),
                ("Seconds", "seconds", as_typed(_SECONDS)),
                ("Iterations", "max_iter", "default"),
            ]
        )
    refusal = st.empty()
    job = current_job(source)
    running = job is not None and not job.wait()
    with st.container(key="solving", horizontal=True, wrap=False, gap="xsmall"):
        started = st.button("Solve", type="primary", width="stretch", disabled=running)
        st.button(
            "Cancel", width="stretch", disabled=not running, on_click=job.cancel if job else None
        )
    # The page opens on a solved problem, not on an empty form.
    if state.pop("solve-again", "job" not in state and not source.file) or started:
        try:
            job = Job(
                problem,
                read_seconds(seconds, _SECONDS, hosting.MAX_SECONDS),
                method=method,
                tol=read_tolerance(tol),
                max_iter=read_iterations(most),
                **{name: text.strip() for name, text in typed.items() if text.strip()},
            )
        except ProblemError as error:
            refusal.error(plain(str(error)))
            return
        state["job"] = (source.key, _ending_with_session(id(job), job))
        job.wait(_BLINK_SECONDS)
        st.rerun()


def apply_advice(finding: Finding) -> None:
    """Put a finding's remedy into the settings, and solve again."""
    remedy, state = finding.remedy, st.session_state
    assert remedy is not None
    state["solve-method"] = remedy.method
    for option in _options(remedy.method):
        text = option_text(option, remedy.options.get(option.name))
        state[f"solve-{remedy.method}-{option.name}"] = text
    seconds = remedy.time_limit and min(remedy.time_limit, hosting.MAX_SECONDS)
    for name, limit in {"tol": remedy.tol, "max_iter": remedy.max_iter, "seconds": seconds}.items():
        if limit:
            state[f"solve-{name}"] = as_typed(limit)
    state["solve-again"] = True


@st.cache_resource(scope="session", max_entries=1, on_release=Job.cancel, show_spinner=False)
def _ending_with_session(key: int, _job: Job) -> Job:
    """A window that is closed or reloaded must not keep one of the server's few turns."""
    return _job


def _options(method: str) -> tuple[Option, ...]:
    return () if method == "auto" else method_named(method).options


def _option(method: str, option: Option) -> str:
    key, name = f"solve-{method}-{option.name}", f"{method}.{option.name}"
    if option.choices:
        return str(option_field(option, **kept_choice(key, name, option.choices, option.default)))
    return str(option_field(option, **kept_text(key, name)))
