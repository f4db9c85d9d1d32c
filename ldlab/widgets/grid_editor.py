"""The problem's matrices as tables to edit or paste into, kept in step with the text."""

from dataclasses import dataclass, replace
from uuid import uuid4

import pandas as pd
import streamlit as st

from ldlab.experiment import MOST_VARIABLES, Experiment
from ldlab.grid import Grid, Relation, read_sign
from ldlab.widgets.session import bound, opened_popover, show_refusal
from ldlab.workspace import Workspace
from solvers.formats import parse_matrix

_ROW_PIXELS = 27
_MOST_ROWS_SHOWN = 7


@dataclass
class _Sheet:
    """The editors keep their changes against `grid`, so it is replaced only from outside."""

    grid: Grid
    text: str
    key: str
    cells: str = ""
    """What the editors held at the last run."""


def grid_editor(space: Workspace) -> None:
    sheet = st.session_state.get("sheet")
    # Streamlit forgets the editors' changes while another tab or page is on show.
    if not (sheet and sheet.text == space.experiment.text and sheet.key in st.session_state):
        sheet = _Sheet(Grid.of(space.experiment.problem), space.experiment.text, uuid4().hex)
        st.session_state.sheet = sheet
        space.drafts.pop("grid", None)
    edited = replace(sheet.grid, relations=_relations(sheet), lines=_lines(sheet))
    cells = repr((edited.relations, edited.lines))
    before, sheet.cells = sheet.cells, cells
    if before and cells != before:
        space.edit("grid", None, lambda experiment: experiment.with_problem(edited.to_problem()))
        sheet.text = space.experiment.text
        st.rerun()
    show_refusal(space, "grid")
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        _paste(space, sheet.grid)
        _size(space)


def _relations(sheet: _Sheet) -> list[Relation]:
    grid = sheet.grid
    n, rows = len(grid.names), grid.relations
    frame = pd.DataFrame([row.coefficients for row in rows], columns=_keys(n), dtype=float)
    frame["sign"] = pd.Series([row.sign for row in rows], dtype=object)
    frame["b"] = pd.Series([row.right for row in rows], dtype=float)
    frame["hard"] = pd.Series([row.hard for row in rows], dtype=bool)
    frame["name"] = pd.Series([row.name for row in rows], dtype=object)
    kinds = st.column_config
    columns = {
        **_number_columns(grid, default=0),
        # A list of choices would pass over a pasted ">=" without a word.
        "sign": kinds.TextColumn("", default=grid.signs[0], width=36, help="Type <=, >= or =."),
        "b": kinds.NumberColumn("b", default=0, width=_width(n)),
        "hard": kinds.CheckboxColumn(default=False)
        if grid.problem.kind == "inequalities"
        else None,
        "name": kinds.TextColumn(default="") if any(row.name for row in rows) else None,
    }
    edited = st.data_editor(
        frame,
        key=sheet.key,
        num_rows="dynamic",
        hide_index=True,
        column_config=columns,
        row_height=_ROW_PIXELS,
        height=36 + _ROW_PIXELS * min(len(rows) + 1, _MOST_ROWS_SHOWN),
    )
    numbers = edited[[*_keys(n), "b"]].to_numpy(float).tolist()
    hard, names = edited["hard"].eq(True), edited["name"].fillna("")
    return [
        Relation(row[:-1], read_sign(str(sign)), row[-1], bool(is_hard), str(name))
        for row, sign, is_hard, name in zip(numbers, edited["sign"], hard, names, strict=True)
    ]


def _lines(sheet: _Sheet) -> dict:
    grid = sheet.grid
    frame = pd.DataFrame(grid.lines.values(), list(grid.lines), _keys(len(grid.names)), float)
    edited = st.data_editor(
        frame,
        key=f"{sheet.key}-lines",
        disabled=["_index"],
        column_config={"_index": st.column_config.Column("", width=56), **_number_columns(grid)},
        row_height=_ROW_PIXELS,
        height=37 + _ROW_PIXELS * min(len(frame), _MOST_ROWS_SHOWN),
        placeholder="",
    )
    return dict(zip(grid.lines, edited.to_numpy(float).tolist(), strict=True))


def _paste(space: Workspace, grid: Grid) -> None:
    with st.popover("Paste a matrix", width="stretch"), st.form("paste", border=False):
        typed = st.text_area("From a spreadsheet, MATLAB or NumPy", placeholder="[1 2 4; 3 1 1]")
        target = st.radio("It is", grid.targets, horizontal=True)
        sign = st.radio("Sign of new rows", grid.signs, horizontal=True)

        def change(old: Experiment) -> Experiment:
            pasted = Grid.of(old.problem).pasted(parse_matrix(typed), target, sign)
            return old.with_problem(pasted.to_problem())

        if st.form_submit_button("Use it"):
            space.edit("paste", None, change)
            st.rerun()
        show_refusal(space, "paste")


def _size(space: Workspace) -> None:
    def change(old: Experiment, n: int) -> Experiment:
        return old.with_problem(Grid.of(old.problem).resized(n).to_problem())

    if box := opened_popover("Variables"):
        with box:
            resizing = bound(space, "size", space.experiment.problem.n, change)
            st.number_input("Number of variables", 1, MOST_VARIABLES, **resizing)
            show_refusal(space, "size")


def _keys(n: int) -> list[str]:
    """A variable may be called "b" or "sign", so the columns go by number."""
    return [str(j) for j in range(n)]


def _width(n: int) -> int:
    return 62 if n <= 2 else 48


def _number_columns(grid: Grid, default: float | None = None) -> dict:
    n = len(grid.names)
    return {
        key: st.column_config.NumberColumn(name, default=default, width=_width(n))
        for key, name in zip(_keys(n), grid.names, strict=True)
    }
