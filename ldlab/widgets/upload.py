"""Uploading a problem, with the choices that turn a table into a fit."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from ldlab.widgets.fields import File, file_field
from ldlab.widgets.messages import plain, show_notes
from solvers import ProblemError
from solvers.formats import SUFFIXES, Reading, Table, is_table, load_bytes, read_table

_HEADERS = {None: "find out", True: "has names", False: "is data"}
_DECIMALS = {None: "find out", ".": "point: 1,234.5", ",": "comma: 1.234,5"}
_KEPT: dict[str, Any] = {"persist_state": "session"}


@dataclass
class _Upload:
    """What has been made of one file, so that a rerun reads and hands over nothing twice."""

    key: str
    sheets: tuple[str, ...] = ()
    how_read: dict[str, Any] | None = None
    table: Table | None = None
    choices: dict[str, Any] | None = None
    notes: tuple[str, ...] = ()
    error: str = ""


def problem_upload(
    key: str, adopt: Callable[[Reading, str, bool], None], in_use: bool = True
) -> bool:
    """`adopt(reading, file name, is_table)` hears each new file or choice, and may refuse it.

    A file that is no longer `in_use` is offered again. Returns whether there is a usable file.
    """
    hint = f"Files ending in {', '.join(SUFFIXES)}. A table becomes a fit."
    file = file_field("A table, matrices or a model", f"{key}-file", hint)
    if file is None:
        st.session_state.pop(f"{key}-upload", None)
        return False
    upload = st.session_state.get(f"{key}-upload")
    if upload is None or upload.key != file.key:
        upload = st.session_state[f"{key}-upload"] = _Upload(file.key)
    elif not (in_use or upload.error) and st.button("Use this file again", width="stretch"):
        upload.choices = None
    choosing = st.container(gap="xsmall")
    try:
        if upload.how_read is not None or is_table(file.name, file.data):
            _read_table(file, upload)
        with choosing:
            choices = _choices(key, upload) if upload.table else {}
        if choices != upload.choices:
            upload.choices, upload.error, upload.notes = choices, "", ()
            table = upload.table
            reading = table.fit(**choices) if table else load_bytes(file.data, file.name)
            upload.notes = reading.notes
            adopt(reading, file.name, table is not None)
            st.rerun()
    except ProblemError as error:
        upload.error = f"{file.name}: {error}"
    if upload.error:
        st.error(plain(upload.error))
    show_notes(upload.notes)
    return not upload.error


def _read_table(file: File, upload: _Upload) -> None:
    how: dict[str, Any] = {}
    if len(upload.sheets) > 1:
        how["sheet"] = st.selectbox("Sheet", upload.sheets, key=f"{file.key}-sheet", **_KEPT)
    with st.popover("How to read it", width="stretch"):
        how["header"] = _choice("The first row", _HEADERS, file.key)
        how["decimal"] = _choice("The decimal mark", _DECIMALS, file.key)
        typed = st.text_input(
            "The encoding", placeholder="find out", key=f"{file.key}-code", **_KEPT
        )
        how["encoding"] = typed.strip() or None
    if how != upload.how_read:
        # An unreadable table leaves no choices to make, and so nothing to hand over.
        upload.how_read, upload.table, upload.choices, upload.notes = how, None, {}, ()
        upload.table = table = read_table(file.data, file.name, **how)
        others = [sheet for sheet in table.sheets if sheet != table.sheet]
        upload.sheets = upload.sheets or (table.sheet or "", *others)


def _choice(label: str, options: dict[Any, str], key: str) -> Any:
    words = st.radio(label, list(options.values()), key=f"{key}-{label}", horizontal=True, **_KEPT)
    return next(value for value, text in options.items() if text == words)


def _choices(key: str, upload: _Upload) -> dict[str, Any]:
    assert upload.table is not None
    names, numeric = upload.table.names, upload.table.numeric
    own = f"{upload.key}-{hash(names)}"
    last = names.index(numeric[-1]) if numeric else len(names) - 1
    response = st.selectbox("Response", names, last, key=f"{own}-response", **_KEPT)
    others = [name for name in names if name != response]
    columns = st.multiselect(
        "Columns",
        others,
        key=f"{own}-columns-{response}",
        placeholder="all that hold numbers",
        **_KEPT,
    )
    with st.container(horizontal=True):
        intercept = st.checkbox("Intercept", key=f"{key}-intercept", **_KEPT)
        nonneg = st.checkbox("Coefficients ≥ 0", key=f"{key}-nonneg", **_KEPT)
    return {
        "response": response,
        "columns": columns or None,
        "intercept": intercept,
        "nonneg": nonneg,
    }
