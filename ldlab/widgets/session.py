"""The session's workspace, and keeping widgets in step with it."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ldlab.experiment import Experiment
from ldlab.widgets.messages import plain
from ldlab.workspace import Workspace


def workspace() -> Workspace:
    """What Explore shows. The address is read once, when the session starts."""
    if "workspace" not in st.session_state:
        st.session_state.workspace = Workspace.at_address(st.query_params.to_dict())
    space: Workspace = st.session_state.workspace
    return space


def bound(
    space: Workspace,
    key: str,
    value: Any,
    change: Callable[[Experiment, Any], Experiment],
    field: str | None = None,
) -> dict[str, Any]:
    """The arguments that make a widget show `value` and apply `change` to what is entered.

    A refused entry stays in the widget, as the draft of `field` (by default the key).
    """
    name = field or key
    draft = space.drafts.get(name)
    show(key, draft.typed if draft and draft.typed is not None else value)

    def changed() -> None:
        typed = st.session_state[key]
        st.session_state[_last(key)] = typed
        space.edit(name, typed, lambda experiment: change(experiment, typed))

    return {"key": key, "on_change": changed}


def show(key: str, value: Any) -> None:
    """Put a value in a widget only when it is new, or a rerun would overwrite typing."""
    if key not in st.session_state or st.session_state.get(_last(key), object()) != value:
        st.session_state[key] = st.session_state[_last(key)] = value


def opened_popover(label: str) -> DeltaGenerator | None:
    """A popover, to be filled if it is open. Widgets in a closed one miss what `show` gives."""
    box = st.popover(label, width="stretch", key=f"popover-{label}", on_change="rerun")
    return box if box.open else None


def show_refusal(space: Workspace, field: str) -> None:
    if draft := space.drafts.get(field):
        st.error(plain(str(draft.error)))
    else:
        # The widgets that follow keep their places, and so the focus.
        st.empty()


def _last(key: str) -> str:
    return f"{key}:shown"
