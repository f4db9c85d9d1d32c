"""The downloads of an experiment. Each file is made only when it is asked for."""

from collections.abc import Callable

import streamlit as st

from ldlab import runs
from ldlab.experiment import Experiment
from ldlab.export.html import page
from ldlab.export.script import script
from ldlab.export.tables import iterations_csv, iterations_latex
from solvers.formats import to_json


def download(label: str, make: Callable[[], str | bytes], name: str) -> None:
    def contents() -> bytes:
        made = make()
        # Without the byte-order mark Excel misreads names such as "größe".
        encoding = "utf-8-sig" if name.endswith(".csv") else "utf-8"
        return made.encode(encoding, "replace") if isinstance(made, str) else made

    st.download_button(
        label, contents, name, on_click="ignore", type="tertiary", icon=":material/download:"
    )


def export_menu(experiment: Experiment, view: str | None) -> None:
    done = runs.outcome(experiment)
    result, stem = done.result, experiment.example or "problem"

    def player() -> str:
        return page(result, experiment.plane, experiment.p_path, view)

    with st.popover("Export", type="tertiary"), st.container(gap=None):
        download("Player, one HTML file", player, f"{stem}.html")
        download("Problem as text", lambda: experiment.text + "\n", f"{stem}.txt")
        download("Problem as JSON", lambda: to_json(experiment.problem), f"{stem}.json")
        download("Iterations as CSV", lambda: iterations_csv(result), f"{stem}-iterations.csv")
        download("Iterations as LaTeX", lambda: iterations_latex(result), f"{stem}-iterations.tex")
        download("Python script", lambda: script(done.experiment), f"{stem}-run.py")
        st.caption("SVG, PNG and the share link are above the picture.")
