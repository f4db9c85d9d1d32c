"""What pages have above their content: the tool bar and the presentation switch."""

from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ldlab.widgets.address import kept_choice


def tool_bar() -> DeltaGenerator:
    """A row at the right of the header, where a wide window has room to spare."""
    return st.container(
        key="tool-bar", horizontal=True, width="content", vertical_alignment="center", gap="medium"
    )


def is_presenting() -> bool:
    return bool(st.session_state[_presenting()["key"]])


def presentation_switch() -> None:
    if st.toggle("Present", **_presenting()):
        # The inputs are hidden and not left out, so that they keep what is in them.
        st.html(Path(__file__).with_name("presenting.css"))


def _presenting() -> dict[str, Any]:
    return kept_choice("presenting", "present", (False, True), False, "value")
