"""What to say, and to offer, about how Explore's run ended."""

import streamlit as st

from ldlab import runs
from ldlab.editing import compromise
from ldlab.widgets.messages import plain
from ldlab.widgets.session import show_refusal
from ldlab.workspace import Workspace
from solvers import Status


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
        st.warning(plain(done.result.message))
