"""The ways to give Explore a problem: typing, the grid and a file."""

from functools import partial

import streamlit as st

from ldlab.experiment import Experiment
from ldlab.widgets.grid_editor import grid_editor
from ldlab.widgets.messages import plain, show_notes
from ldlab.widgets.session import bound
from ldlab.widgets.upload import problem_upload
from ldlab.workspace import Draft, Workspace
from solvers import Fit
from solvers.formats import Reading, to_latex

_EXCERPT = 30


def problem_input(space: Workspace) -> None:
    typing, typeset, grid, file = st.tabs(
        ["Type", "Typeset", "Grid", "Upload"], key="input", on_change="rerun"
    )
    if typing.open:
        with typing:
            _text(space)
    if typeset.open:
        formulas = to_latex(space.experiment.problem)
        typeset.latex(formulas)
        typeset.popover("Show it wider", width="stretch").latex(formulas, width="content")
    if grid.open:
        with grid:
            grid_editor(space)
    # Always there, so that the uploader still shows its file after a look at another tab.
    with file:
        in_use = st.session_state.get("uploaded-names") == space.experiment.problem.names
        problem_upload("explore", partial(_adopt, space), in_use)
    if draft := space.drafts.get("text"):
        _refusal(draft)
    reading = space.experiment.reading
    st.caption(plain(("Still shown: " if draft else "") + reading.interpretation))
    show_notes(reading.notes)


def _text(space: Workspace) -> None:
    typing = bound(space, "text", space.experiment.text, Experiment.with_text)
    st.text_area("Problem", height="content", label_visibility="collapsed", **typing)


def _refusal(draft: Draft) -> None:
    """The message, and under it the line with a mark at the column."""
    error, lines = draft.error, draft.typed.splitlines()
    st.error(plain(str(error)))
    if error.line and error.column and error.line <= len(lines):
        skipped = max(error.column - _EXCERPT + 6, 0)
        excerpt = lines[error.line - 1].replace("\t", " ")[skipped : skipped + _EXCERPT]
        st.code(f"{excerpt}\n{'^':>{error.column - skipped}}", language=None)


def _adopt(space: Workspace, reading: Reading, name: str, is_table: bool) -> None:
    old, problem = space.experiment.problem, reading.problem
    if is_table and isinstance(old, Fit) and isinstance(problem, Fit):
        # A table says nothing of p, so the slider stands.
        problem = problem.with_p(old.p)
    changed = space.experiment.with_problem(problem)
    space.edit("upload", None, lambda experiment: changed)
    st.session_state["uploaded-names"] = changed.problem.names
