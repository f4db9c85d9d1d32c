"""Uploading a problem, with the choices that turn a table into a fit."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from ldlab.widgets.messages import plain
from solvers import ProblemError
from solvers.formats import SUFFIXES, Reading, Table, is_table, load_bytes, read_table

_HEADERS = {None: "find out", True: "has names", False: "is data"}
_DECIMALS = {None: "find out", ".": "point: 1,234.5", ",": "comma: 1.234,5"}


@dataclass
class _Upload:
    """What has been made of one file, so that a rerun reads and hands over nothing twice."""

    file_id: str
    how_read: dict[str, Any] | None = None
    table: Table | None = None
    choices: dict[str, Any] | None = None
    notes: tuple[str, ...] = ()
    error: str = ""


def problem_upload(key: str, adopt: Callable[[Reading, str, bool], None]) -> bool:
    """`adopt(reading, file name, is_table)` hears each new file or choice, and may refuse it.

    Returns False while there is a file that cannot be used.
    """
    file = st.file_uploader(
        "A table, matrices or a model",
        key=f"{key}-file",
        help=f"Files ending in {', '.join(SUFFIXES)}. A table becomes a fit.",
    )
    if file is None:
        st.session_state.pop(f"{key}-upload", None)
        return True
    upload = st.session_state.get(f"{key}-upload")
    if upload is None or upload.file_id != file.file_id:
        upload = st.session_state[f"{key}-upload"] = _Upload(file.file_id)
    choosing = st.container(gap="xsmall")
    try:
        tabular = is_table(file.name, file.getvalue() if upload.how_read is None else None)
        if tabular or upload.how_read is not None:
            _read_table(f"{key}-{file.file_id}", file, upload)
        with choosing:
            choices = _choices(key, upload) if upload.table else {}
        if choices != upload.choices:
            upload.choices, upload.error, upload.notes = choices, "", ()
            table = upload.table
            reading = table.fit(**choices) if table else load_bytes(file.getvalue(), file.name)
            upload.notes = reading.notes
            adopt(reading, file.name, table is not None)
            st.rerun()
    except ProblemError as error:
        upload.error = f"{file.name}: {error}"
    if upload.error:
        st.error(plain(upload.error))
    for note in upload.notes:
        st.caption(f":material/info: {plain(note)}")
    return not upload.error


def _read_table(key: str, file: UploadedFile, upload: _Upload) -> None:
    how: dict[str, Any] = {}
    with st.popover("How to read it", width="stretch"):
        how["header"] = _choice("The first row", _HEADERS, key)
        how["decimal"] = _choice("The decimal mark", _DECIMALS, key)
        sheets = st.session_state.get(f"{key}-sheets", ())
        if len(sheets) > 1:
            how["sheet"] = st.selectbox("Sheet", sheets, key=f"{key}-sheet")
    if how != upload.how_read:
        # An unreadable table leaves no choices to make, and so nothing to hand over.
        upload.how_read, upload.table, upload.choices, upload.notes = how, None, {}, ()
        upload.table = table = read_table(file.getvalue(), file.name, **how)
        others = [sheet for sheet in table.sheets if sheet != table.sheet]
        st.session_state.setdefault(f"{key}-sheets", (table.sheet, *others))


def _choice(label: str, options: dict[Any, str], key: str) -> Any:
    words = st.radio(label, list(options.values()), key=f"{key}-{label}", horizontal=True)
    return next(value for value, text in options.items() if text == words)


def _choices(key: str, upload: _Upload) -> dict[str, Any]:
    assert upload.table is not None
    names, numeric = upload.table.names, upload.table.numeric
    own = f"{key}-{upload.file_id}-{hash(names)}"
    last = names.index(numeric[-1]) if numeric else len(names) - 1
    response = st.selectbox("Response", names, last, key=f"{own}-response")
    others = [name for name in names if name != response]
    columns = st.multiselect(
        "Columns",
        others,
        key=f"{own}-columns-{response}",
        placeholder="all that hold numbers",
    )
    with st.container(horizontal=True):
        intercept = st.checkbox("Intercept", key=f"{key}-intercept")
        nonneg = st.checkbox("Coefficients ≥ 0", key=f"{key}-nonneg")
    return {
        "response": response,
        "columns": columns or None,
        "intercept": intercept,
        "nonneg": nonneg,
    }
