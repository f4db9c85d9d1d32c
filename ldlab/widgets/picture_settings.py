"""Choices of what the picture shows: the path over p, and the plane for many variables."""

from dataclasses import replace
from typing import Any

import streamlit as st

from ldlab.experiment import Experiment
from ldlab.scenes.run import Plane
from ldlab.widgets.session import bound, opened_popover
from ldlab.workspace import Workspace
from solvers import Fit, MinNorm


def picture_settings(space: Workspace) -> None:
    experiment = space.experiment
    row = st.container(horizontal=True, wrap=False, gap="xsmall", vertical_alignment="center")
    if isinstance(experiment.problem, Fit | MinNorm):
        switching = bound(
            space, "p_path", experiment.p_path, lambda old, on: replace(old, p_path=on), "picture"
        )
        row.toggle("Optimum for p = 1 to ∞", **switching)
    if experiment.problem.n > 3:
        with row:
            _plane(space)


def _plane(space: Workspace) -> None:
    plane, names = space.experiment.plane, space.experiment.problem.names

    def of_kind(old: Experiment, kind: Any) -> Experiment:
        return replace(old, plane=Plane(kind, old.plane.variables))

    def on_axes(old: Experiment, chosen: list[int]) -> Experiment:
        pair = (chosen[0], chosen[1]) if len(chosen) == 2 else None
        st.session_state["half a plane"] = (names, chosen[:1] if pair is None else [])
        return replace(old, plane=Plane(old.plane.kind, pair))

    # One variable is not yet a plane, but must stay in the widget until the second is picked.
    of_names, half = st.session_state.get("half a plane", ((), []))
    chosen = list(plane.variables or (half if of_names == names else ()))
    if box := opened_popover("Plane"):
        box.radio(
            f"A plane in {len(names)} dimensions",
            ["slice", "projection"],
            captions=["what lies in the plane through the iterate", "the shadow of everything"],
            **bound(space, "plane-kind", plane.kind, of_kind, "picture"),
        )
        box.multiselect(
            "On two variables",
            range(len(names)),
            format_func=names.__getitem__,
            max_selections=2,
            placeholder="the path's principal plane",
            **bound(space, "plane-axes", chosen, on_axes, "picture"),
        )
