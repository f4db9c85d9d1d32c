"""Tables in xlsx workbooks."""

import io
import warnings
from dataclasses import replace
from typing import Any

from solvers.errors import ProblemError
from solvers.formats import limits
from solvers.formats.cells import Cell, quote
from solvers.formats.columns import Columns
from solvers.formats.decoding import archive, reading_as
from solvers.formats.layout import Row, find_layout
from solvers.formats.table import Table

_SHEET_ROWS = 2**20


def read_workbook(
    data: bytes, sheet: str | int | None, header: bool | None, decimal: str | None
) -> Table:
    """The named sheet, or else the first visible one with two columns of numbers."""
    with reading_as("an xlsx workbook"):
        archive(data)
        book = _Book(data)
    tables, errors = [], []
    for name in book.visible if sheet is None else [_sheet_name(book.names, sheet)]:
        with reading_as("an xlsx workbook"):
            rows = book.rows(name)
        try:
            table = Columns(find_layout(rows, header), "", decimal).table()
        except ProblemError as error:
            errors.append(ProblemError(f"Sheet {quote(name)}: {error}", error.line, error.column))
            continue
        tables.append(replace(table, sheet=name, sheets=book.names))
        if len(table.numeric) > 1:
            break
    if not tables:
        raise errors[0] if errors else ProblemError("The workbook has no visible sheet.")
    table = max(tables, key=lambda table: len(table.numeric))
    if sheet is None and len(book.names) > 1:
        note = f"Of {len(book.names)} sheets, {table.sheet!r} is read; the option sheet chooses."
        return replace(table, notes=(note, *table.notes))
    return table


def _sheet_name(names: tuple[str, ...], sheet: str | int) -> str:
    if isinstance(sheet, int) and -len(names) <= sheet < len(names):
        return names[sheet]
    for name in names:
        if name.casefold() == str(sheet).casefold():
            return name
    listed = ", ".join(map(quote, names[:30]))
    raise ProblemError(f"The workbook has no sheet {sheet!r}. Its sheets are {listed}.")


class _Book:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._cells = 0
        self._formulas = self._open(values=False)
        self._values: Any = None
        sheets = self._formulas.worksheets
        self.names = tuple(sheet.title for sheet in sheets)
        self.visible = [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]

    def rows(self, name: str) -> list[Row]:
        """A formula gives its saved value, or stays as text if it has none."""
        rows = self._read(self._formulas[name])
        if any(cell.data_type == "f" for row in rows.values() for cell in row):
            self._values = self._values or self._open(values=True)
            self._cells -= sum(map(len, rows.values()))
            for number, saved in self._read(self._values[name]).items():
                rows[number] = [
                    formula if cell.value is None and cell.data_type == "n" else cell
                    for formula, cell in zip(rows[number], saved, strict=True)
                ]
        return [Row(number, [_cell(cell) for cell in row]) for number, row in rows.items()]

    def _open(self, *, values: bool) -> Any:
        import openpyxl

        # openpyxl warns of styles and extensions that it does not keep; no value depends on them.
        with warnings.catch_warnings(action="ignore"):
            stream = io.BytesIO(self._data)
            return openpyxl.load_workbook(stream, True, data_only=values, keep_links=False)

    def _read(self, sheet: Any) -> dict[int, list[Any]]:
        # A sheet's declared size is often wrong, and rows beyond it would be lost.
        sheet.reset_dimensions()
        rows = {}
        with warnings.catch_warnings(action="ignore"):
            for number, row in enumerate(sheet.iter_rows(), 1):
                self._cells += len(row)
                limits.check("cells in the workbook", self._cells, limits.UNTIDY_CELLS)
                limits.check("rows in the sheet", number, _SHEET_ROWS)
                if row:
                    rows[number] = list(row)
        return rows


def _cell(cell: Any) -> Cell:
    value = cell.value
    if cell.data_type == "f" and not isinstance(value, str):
        return "=…"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip().removesuffix(" 00:00:00")
