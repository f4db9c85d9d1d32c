"""Inside one run: its player, its findings, and its numbers iteration by iteration."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ldlab.compare import plots
from ldlab.compare.bench import Bench, Trial
from ldlab.compare.drawings import run_drawing
from ldlab.player.component import show_player
from ldlab.widgets.address import kept_choice
from ldlab.widgets.compare.shared import chart_grid, finished_race
from ldlab.widgets.findings import show_findings
from ldlab.widgets.tables import table
from solvers.diagnosis import Finding

_PLAYER_PIXELS = 530
_RASTER_ROW_PIXELS = 20


@dataclass
class _Place:
    """Where the player is wanted."""

    view: str | None = None
    step: int = 0
    around: int | None = None
    ack: int = 0
    cue: str = field(default_factory=lambda: uuid4().hex)


def inside(bench: Bench, inputs: DeltaGenerator) -> None:
    with st.container(gap="xsmall"):
        trials = finished_race(bench)
    if not trials:
        return
    state = st.session_state
    cured = dict(zip((entry.key for entry in bench.entries), bench.labels, strict=True))
    if wanted := cured.get(state.pop("cured", None)):
        state["inside-run"] = wanted
    labels = list(trials)
    label = inputs.selectbox("Run", labels, **kept_choice("inside-run", "run", labels, labels[0]))
    one_run(bench, trials[label], label, inputs, "inside")


def one_run(bench: Bench, trial: Trial, label: str, inputs: DeltaGenerator, key: str) -> None:
    place: _Place = bench.kept(f"{key}-place", trial.key, _Place)
    with inputs:
        _iteration_table(trial, place, f"{key}-table-{trial.key}", 12 if key == "inside" else 7)
    _player(bench, trial, label, place, f"{key}-player")
    findings_of(bench, trial)
    history = trial.history
    if raster := bench.kept(f"{key}-raster", trial.key, lambda: plots.activity(history)):
        spec, rows = raster
        st.vega_lite_chart(spec, height=115 + _RASTER_ROW_PIXELS * rows)
    measures = plots.convergence({label: history}, by_time=False, log_x=False)
    chart_grid(plots.inner_workings(history) | measures)
    if omitted := plots.omissions([history], measures):
        st.caption(omitted)


def findings_of(bench: Bench, trial: Trial, subject: str = "") -> None:
    """With a `subject` to name the run, only its warnings, in brief."""

    def apply(finding: Finding) -> None:
        assert finding.remedy is not None
        st.session_state.cured = bench.apply(finding.remedy, trial.result).key
        if st.session_state.get("compare-part") == "Your own iterates":
            st.session_state["compare-part"] = "Race"

    findings = [finding for finding in trial.findings if finding.warning or not subject]
    show_findings(findings, apply, f"finding-{trial.key}", bool(subject), subject)


def _iteration_table(trial: Trial, place: _Place, key: str, rows: int) -> None:
    history = trial.history

    def jump() -> None:
        for row, _ in st.session_state[key].selection.cells:
            place.step = place.around = int(history.indices[row])
            place.cue = uuid4().hex

    columns = {
        "k": history.iterations,
        "objective": history.objective,
        "gap": history.gap,
        "‖Δx‖": history.step_length,
        "infeasibility": history.infeasibility,
    }
    table(
        history.quantities | columns,
        rows,
        file="iterations.csv",
        key=key,
        on_select=jump,
        selection_mode="single-cell",
        column_order=[*columns, *history.quantities],
    )
    thinned = f" {len(history):,} are kept." if len(history) <= trial.result.iterations else ""
    st.caption(f"Click an iteration to send the player there.{thinned}")


@st.fragment
def _player(bench: Bench, trial: Trial, label: str, place: _Place, key: str) -> None:
    def take(request: Mapping[str, Any]) -> None:
        place.ack = request.get("seq", 0)
        if isinstance(view := request.get("view"), str):
            place.view = view
        if isinstance(around := request.get("around"), int):
            place.around = around

    how = (label, place.view, place.around)
    drawing = bench.kept(key, (trial.key, how), lambda: run_drawing(trial, *how))
    cues = {"subject": trial.key, "cue": place.cue, "step": place.step, "ack": place.ack}
    show_player(key, drawing, take, locked=True, height=_PLAYER_PIXELS, **cues)
