"""Tables of numbers, as Compare and Solve show them."""

import math
from typing import Any

import pandas as pd
import streamlit as st

from ldlab.export.tables import to_csv
from ldlab.widgets.downloads import download

_ROW_PIXELS = 28
_LONG_NAME, _LONG_NAME_PIXELS = 24, 170
_FORMATS = {
    "seconds": "%.3g",
    "objective": "%.9g",
    "gap": "%.1e",
    "infeasibility": "%.1e",
    "‖Δx‖": "%.1e",
}


def table(rows: Any, most: int = 12, digits: str = "%.6g", file: str = "", **extras: Any) -> Any:
    """It scrolls past `most` rows. With `file`, it can be downloaded under that name."""
    frame = pd.DataFrame(rows).replace([math.inf, -math.inf], math.nan)
    columns = {
        name: st.column_config.NumberColumn(format=_FORMATS.get(name, digits))
        for name in frame.select_dtypes("float").columns
    }
    first = frame.columns[0]
    # A long name must not push the numbers out of sight.
    if any(isinstance(cell, str) and len(cell) > _LONG_NAME for cell in frame[first]):
        columns[first] = st.column_config.TextColumn(width=_LONG_NAME_PIXELS * min(len(columns), 2))
    shown = st.dataframe(
        frame,
        hide_index=True,
        column_config=columns,
        row_height=_ROW_PIXELS,
        height=37 + _ROW_PIXELS * min(len(frame), most),
        placeholder="–",
        **extras,
    )
    if file:
        download("Table as CSV", lambda: to_csv(list(frame), frame.itertuples(index=False)), file)
    return shown
