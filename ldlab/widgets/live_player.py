"""The player for a workspace: it switches views, pages through long runs and takes drags."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from ldlab import runs
from ldlab.player.component import show_player
from ldlab.traffic import answering
from ldlab.widgets.frame import is_presenting
from ldlab.workspace import Workspace


@st.fragment
def live_player(space: Workspace, key: str, **extras: Any) -> None:
    """A fragment, so that a drag redraws nothing else until it is let go."""
    # A drag would rewrite the text, and with it what is being typed.
    show_workspace(space, key, locked="text" in space.drafts, **extras)


@answering()
def show_workspace(space: Workspace, key: str, run: str | None = None, **extras: Any) -> None:
    """For use inside a fragment. `run` is a drawing to show in place of the usual one."""

    def take(request: Mapping[str, Any]) -> None:
        space.take(request)
        if request.get("final"):
            st.rerun()

    if run is None and space.live:
        run = runs.live_drawing(space.live, space.view)
    elif run is None:
        run = runs.drawing(space.experiment, space.view, space.around)
    show_player(
        key,
        run,
        take,
        subject=space.subject,
        cue=space.cue,
        step=space.step,
        ack=space.ack,
        dragged=space.dragged,
        live=space.live is not None,
        large=is_presenting(),
        **extras,
    )
