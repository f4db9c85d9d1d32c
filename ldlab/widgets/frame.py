"""What pages have round their content: the address, the tool bar and the presentation switch."""

from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ldlab import links
from ldlab.experiment import Experiment
from ldlab.player.component import keep_address
from ldlab.widgets.session import workspace


def keep_experiment_in_address(page: str) -> None:
    """On every page, so that a reload anywhere keeps the problem."""
    experiment = workspace().experiment
    untouched = experiment.example and experiment == Experiment.of_example(experiment.example)
    name, link = (experiment.example, None) if untouched else (None, links.encoded(experiment))
    with st.container(key="hidden"):
        keep_address(page, {"example": name, "link": link})


def tool_bar() -> DeltaGenerator:
    """A row at the right of the header, where a wide window has room to spare."""
    return st.container(
        key="tool-bar", horizontal=True, width="content", vertical_alignment="center", gap="medium"
    )


def presentation_switch() -> None:
    if st.toggle("Present", key="presenting", persist_state="session"):
        # The inputs are hidden and not left out, so that they keep what is in them.
        st.html(Path(__file__).with_name("presenting.css"))
