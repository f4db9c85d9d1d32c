"""Choosing p, with a slider or by typing it."""

import math

import streamlit as st

from ldlab.experiment import Experiment
from ldlab.widgets.session import bound, show_refusal
from ldlab.workspace import Workspace
from solvers import Fit, MinNorm

# About evenly spaced in 1/p, which is how the shape of the ball changes.
_STOPS = (1, 1.05, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2, 2.2, 2.5, 2.8, 3, 3.5, 4, 5, 6, 8, 10)
_STOPS_BEYOND = (15, 20, 50, 100, math.inf)


def norm_picker(space: Workspace, key: str = "p") -> None:
    """Shows nothing for a problem that has no p."""
    problem = space.experiment.problem
    if not isinstance(problem, Fit | MinNorm):
        return
    p = problem.p

    def slid(experiment: Experiment, stop: float) -> Experiment:
        space.drafts.pop("p", None)
        return experiment.with_p(stop)

    typed = bound(space, key, f"{p:.12g}", Experiment.with_p, "p")
    sliding = bound(space, f"{key}-slider", p, slid, "picture")
    row = st.container(key=f"{key}-row", horizontal=True, wrap=False, vertical_alignment="bottom")
    row.select_slider(
        "Norm",
        sorted({*map(float, _STOPS), *map(float, _STOPS_BEYOND), p}),
        format_func=lambda stop: "p = ∞" if stop == math.inf else f"p = {stop:g}",
        label_visibility="collapsed",
        **sliding,
    )
    row.text_input("p", label_visibility="collapsed", placeholder="p", width=64, **typed)
    show_refusal(space, "p")
