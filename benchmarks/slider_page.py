"""The player's peer in browser.py: a slider, a rerun and st.plotly_chart.

It is given every advantage. The figures are the player's own, built beforehand and without their
labels, and the page holds nothing else.
"""

import json
import os
from pathlib import Path

import plotly.graph_objects as go
import streamlit as st


@st.cache_resource
def figures(example: str) -> list[list[go.Figure]]:
    """For each step, the figure of each panel."""
    steps = json.loads((Path(os.environ["FIGURES"]) / f"{example}.json").read_text())
    return [
        [go.Figure(plot["data"], plot["layout"] | {"meta": step, "template": {}}) for plot in plots]
        for step, plots in enumerate(steps)
    ]


st.set_page_config(layout="wide")
steps = figures(st.query_params["example"])
shown = steps[st.slider("Step", 0, len(steps) - 1)]
for place, (column, figure) in enumerate(zip(st.columns(len(shown)), shown, strict=True)):
    column.plotly_chart(figure, width="content", theme=None, key=f"panel-{place}")
