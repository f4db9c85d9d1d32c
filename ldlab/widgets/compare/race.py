"""Race: several runs of one problem, in one picture and on shared axes."""

from collections.abc import Mapping

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ldlab import charts
from ldlab.compare import plots
from ldlab.compare.bench import MOST_RUNS, Bench, Trial
from ldlab.compare.drawings import race_drawing
from ldlab.player.component import show_player
from ldlab.player.story import VERDICTS
from ldlab.widgets.compare.entries import entry_list, limit_inputs
from ldlab.widgets.compare.inside import findings_of
from ldlab.widgets.compare.shared import chart_grid, finished_race
from ldlab.widgets.tables import table
from solvers.diagnosis.comparisons import observed_rate
from solvers.formats.names import distinct

_PLAYER_PIXELS = 500


def race(bench: Bench, inputs: DeltaGenerator) -> None:
    with inputs:
        entry_list(bench)
        limit_inputs(bench)
    with st.container(gap="xsmall"):
        trials = finished_race(bench)
    own = bench.uploaded()
    if bench.upload and isinstance(own, Trial) and len(trials) < MOST_RUNS:
        trials[distinct([*trials, bench.upload[0]])[-1]] = own
    if not trials:
        return
    key = "-".join(trial.key for trial in trials.values())
    drawing = bench.kept("race", (key, *trials), lambda: race_drawing(trials))
    if drawing:
        show_player("race-player", drawing, subject=key, cue=key, step=-1, height=_PLAYER_PIXELS)
    table([_row(label, trial) for label, trial in trials.items()], file="race.csv")
    _plots(trials, roomy=not drawing)
    with inputs:
        for label, trial in trials.items():
            findings_of(bench, trial, label)


def _row(label: str, trial: Trial) -> dict[str, object]:
    result = trial.result
    return {
        "run": label,
        "status": VERDICTS[result.status],
        "iterations": result.iterations,
        "seconds": result.seconds,
        "objective": result.objective,
        "gap": result.gap,
        "observed rate": observed_rate(trial.findings),
    }


@st.fragment
def _plots(trials: Mapping[str, Trial], roomy: bool) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        across = st.segmented_control(
            "Against",
            ["Iteration", "Time"],
            default="Iteration",
            required=True,
            key="race-across",
            label_visibility="collapsed",
            persist_state="session",
        )
        log_x = st.toggle("on a log axis", True, key="race-log", persist_state="session")
        st.html(charts.legend(list(trials)))
    histories = {label: trial.history for label, trial in trials.items()}
    specs = plots.convergence(histories, across == "Time", log_x)
    unlabelled = {title: charts.without_legend(spec) for title, spec in specs.items()}
    chart_grid(
        unlabelled,
        2 if roomy and len(specs) == 4 else 4,
        220 if len(specs) == 4 or not roomy else 400,
    )
    if omitted := plots.omissions(histories.values(), specs):
        st.caption(omitted)
