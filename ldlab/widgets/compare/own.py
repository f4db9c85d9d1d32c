"""Your own iterates: a table from another solver, seen as any of our runs is."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ldlab.compare.bench import Bench, Trial
from ldlab.export.tables import to_csv
from ldlab.widgets.compare.inside import one_run
from ldlab.widgets.downloads import download
from ldlab.widgets.fields import file_field
from ldlab.widgets.messages import plain, show_notes
from solvers.diagnosis import replay


def own_iterates(bench: Bench, inputs: DeltaGenerator) -> None:
    hint = "A CSV, a workbook or a matrix, with a column for each variable and the start first."
    with inputs:
        file = file_field("Iterates, one in a row", "iterates-file", hint)
    bench.upload = (file.name, file.data) if file else None
    outcome = bench.uploaded()
    if isinstance(outcome, str):
        st.error(plain(outcome))
    elif outcome and bench.upload:
        with inputs:
            show_notes(outcome.notes)
        one_run(bench, outcome, bench.upload[0], inputs, "own")
    else:
        _sample(bench, inputs)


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
