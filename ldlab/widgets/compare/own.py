"""Your own iterates: a table from another solver, seen as any of our runs is."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ldlab.compare.bench import Bench, Trial
from ldlab.export.tables import to_csv
from ldlab.widgets.compare.inside import one_run
from ldlab.widgets.downloads import download
from ldlab.widgets.messages import plain
from solvers.diagnosis import replay


def own_iterates(bench: Bench, inputs: DeltaGenerator) -> None:
    with inputs:
        _uploader(bench)
    outcome = bench.uploaded()
    if isinstance(outcome, str):
        st.error(plain(outcome))
    elif outcome and bench.upload:
        for note in outcome.notes:
            inputs.caption(f":material/info: {plain(note)}")
        one_run(bench, outcome, bench.upload[0], inputs, "own")
    else:
        _sample(bench, inputs)


def _uploader(bench: Bench) -> None:
    def take() -> None:
        file = st.session_state["iterates-file"]
        bench.upload = (file.name, file.getvalue()) if file else None

    def forget() -> None:
        bench.upload = None

    file = st.file_uploader(
        "Iterates, one in a row",
        key="iterates-file",
        help="A CSV, a workbook or a matrix, with a column for each variable and the start first.",
        on_change=take,
    )
    # Streamlit empties the uploader when the page changes, but the file is still here.
    if bench.upload and file is None:
        st.button(plain(f"Forget {bench.upload[0]}"), on_click=forget, width="stretch")


def _sample(bench: Bench, inputs: DeltaGenerator) -> None:
    label, run = bench.labels[0], bench.outcome(bench.entries[0])
    if isinstance(run, str):
        st.info("Upload a table of iterates on the left.")
        return
    points = run.history.x[:200]
    sample = bench.kept("sample", run.key, lambda: Trial(replay(bench.problem, points)))
    with inputs:
        st.caption(plain(f"Until you upload yours, the iterates of {label} stand in."))
        download(
            "Those, as a sample CSV", lambda: to_csv(bench.problem.names, points), "iterates.csv"
        )
    one_run(bench, sample, "A sample", inputs, "own")
