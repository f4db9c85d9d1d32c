"""From the rows of a file to a table: which columns are numbers, and under which decimal mark."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.arrays import Array, Indices
from solvers.errors import ProblemError
from solvers.formats import limits
from solvers.formats.cells import Cell, Numeral, fault, is_missing, numeral, quote, text_of
from solvers.formats.layout import Layout, Row
from solvers.formats.names import distinct
from solvers.formats.reading import counted
from solvers.formats.table import Table

_MARK_NAMES = {".": "point", ",": "comma"}
_TOTAL = re.compile(
    r"(?:grand |sub-?)?(?:totals?|totale|totaal|sum|summe|somme|gesamt"
    r"|mean|average|avg|итого|合計|合计)\b.{0,12}",
    re.IGNORECASE,
)
_QUANTITY = re.compile(r"[-+−~<>≈]? ?\d+(?:[.,]\d+)? ?[^\d.,]{0,5}")
"""As in 5 kg and <0.01."""
_COUNTERS = ("id", "index", "no", "no.", "nr", "#", "obs", "row", "case")


class Block(NamedTuple):
    """Rows of plain numbers that were read in bulk, not cell by cell."""

    numbers: Indices
    values: Array
    """One column for each of the table's."""
    labels: list[str]


@dataclass
class Column:
    place: int
    """Its index among the cells of a row."""
    title: str
    cells: list[Cell]
    numerals: list[Numeral | None]
    holds_numbers: bool = True
    mark: str | None = None
    """The decimal mark that most of its cells show."""


class Columns:
    """The columns of a layout. `separator` is "" for a workbook."""

    def __init__(self, layout: Layout, separator: str, decimal: str | None) -> None:
        self.layout, self.separator, self.decimal = layout, separator, decimal
        self.notes = list(layout.notes)
        self.rows = layout.body
        titles = self._titles()
        limits.check("cells in the table", len(titles) * len(self.rows), limits.UNTIDY_CELLS)
        self.width = len(titles)
        self.columns = [
            column
            for place, title in enumerate(titles)
            if (column := self._column(place, title)).title or set(column.cells) != {""}
        ]
        for column in self.columns:
            column.holds_numbers = _holds_numbers(column, column is self.columns[0])
        self.numeric = [column for column in self.columns if column.holds_numbers]
        self.label = next((c for c in self.columns[:1] if not c.holds_numbers), None)
        self.marks = {column.mark for column in self.numeric if column.mark}
        self._check_widths()

    def table(self, blocks: Sequence[Block] = ()) -> Table:
        columns = self.columns
        names = distinct(column.title or f"x{j + 1}" for j, column in enumerate(columns))
        values = np.full((len(self.rows), len(columns)), np.nan)
        faults: dict[int, tuple[int, str]] = {}
        for j, column in enumerate(columns):
            if found := self._fill(values[:, j], column):
                faults[j] = found
        labels = [text_of(cell) for cell in self.label.cells] if self.label else []
        if blocks:
            numbers = [np.array([row.number for row in self.rows]), *(b.numbers for b in blocks)]
            order = np.argsort(np.concatenate(numbers))
            values = np.vstack([values, *(block.values for block in blocks)])[order]
            labels += [label for block in blocks for label in block.labels]
            labels = [labels[i] for i in order] if labels else []
        if self._ends_in_totals(values):
            values, labels = values[:-1], labels[:-1]
            faults = {j: found for j, found in faults.items() if found[0] < len(self.rows) - 1}
        if total := next(filter(_TOTAL.fullmatch, labels), None):
            self.notes.append(f"The row {quote(total)} is read as data, though it may hold totals.")
        numeric = [name for name, c in zip(names, columns, strict=True) if c.holds_numbers]
        if self._numbers_the_rows(values[:, 0]):
            numeric = numeric[1:]
        self._note_columns(names)
        errors = {j: self._error(columns[j], names[j], *found) for j, found in faults.items()}
        notes = tuple(dict.fromkeys(self.notes))
        return Table(tuple(names), tuple(numeric), values, errors, labels or None, notes)

    def _titles(self) -> list[str]:
        header, widest = self.layout.header, max(row.width for row in self.rows)
        titles = [text_of(cell) for cell in header.cells] if header else []
        if header and self.separator and self._omits_corner(header):
            titles.insert(0, "")
        if not self.separator:
            return titles + [""] * (widest - len(titles))
        return titles or [""] * Counter(row.width for row in self.rows).most_common(1)[0][0]

    def _omits_corner(self, header: Row) -> bool:
        """R writes no name above its column of row names."""
        # With commas, the cell too many may as well be half of a number such as 1,5.
        if self.separator == "," or any(row.width != len(header.cells) + 1 for row in self.rows):
            return False
        firsts = [row.cells[0] for row in self.rows[:50]]
        return firsts == [str(k + 1) for k in range(len(firsts))] or not any(map(numeral, firsts))

    def _column(self, place: int, title: str) -> Column:
        cells = [row.cells[place] if place < len(row.cells) else "" for row in self.rows]
        numerals = [numeral(cell) for cell in cells]
        marks = Counter("," if n.point is None else "." for n in numerals if n and None in n)
        return Column(
            place, title, cells, numerals, mark=max(marks, key=marks.__getitem__, default=None)
        )

    def _check_widths(self) -> None:
        """A cell too many or too few moves its neighbours into the wrong columns."""
        needed = self.numeric[-1].place + 1 if self.numeric else 0
        for row in self.rows if self.separator else ():
            if row.width <= self.width and len(row.cells) >= needed:
                continue
            long = row.width > self.width
            count, column = (row.width, self.width) if long else (len(row.cells),) * 2
            other = "header" if self.layout.header else "table"
            cause = "has a cell too many" if long else "lacks a cell"
            commas = long and self.separator == ","
            hint = " A number with a comma in it must be in quotes." if commas else ""
            if long and row is self.rows[0] and self.layout.header:
                hint += " If the row above is a title, turn the option header off."
            raise ProblemError(
                f"Row {row.number}, column {column + 1}: the row {cause}; it has "
                f"{counted(count, 'cell')} and the {other} has {self.width}.{hint}",
                row.number,
                column + 1,
            )

    def _mark(self, column: Column) -> str | None:
        """From the option, the column, the other columns or the separator; None if in doubt."""
        if mark := self.decimal or column.mark:
            return mark
        if len(self.marks) == 1:
            return next(iter(self.marks))
        if self.marks or self.separator == ";":
            return None
        has_commas = any("," in cell for cell in column.cells if isinstance(cell, str))
        return None if has_commas and self.separator != "," else "."

    def _fill(self, values: Array, column: Column) -> tuple[int, str] | None:
        """Write the column's numbers. Returns the index and the cause of its first bad cell."""
        mark, first, notes = self._mark(column), None, []
        grouping = "." if mark == "," else ","
        for i, (cell, found) in enumerate(zip(column.cells, column.numerals, strict=True)):
            value = found.under(mark or ".") if found else None
            if found and mark is None and found.point != found.comma:
                value = None
            if found is None or value is None or not math.isfinite(value):
                first = first or (i, self._cause(cell, found, mark))
                continue
            values[i] = value
            notes.append(found.note)
            if isinstance(cell, str) and not self.decimal:
                if mark == "," and "," in cell:
                    notes.append("The decimal mark is a comma.")
                if grouping in cell:
                    notes.append(f"A {_MARK_NAMES[grouping]} in a number separates thousands.")
        if column.holds_numbers:
            self.notes += filter(None, dict.fromkeys(notes))
        return first

    def _cause(self, cell: Cell, found: Numeral | None, mark: str | None) -> str:
        if found and mark is None and None not in found and found.point != found.comma:
            return (
                f"{quote(cell)} is ambiguous: it is {found.point:.12g} with a decimal point and "
                f"{found.comma:.12g} with a decimal comma. Give the option decimal, '.' or ','"
            )
        if found and mark and found.under(mark) is None:
            source = "the option decimal asks" if self.decimal else "the rest of the column has"
            return f"{quote(cell)} is not a number with a decimal {_MARK_NAMES[mark]}, as {source}"
        return fault(cell)

    def _error(self, column: Column, name: str, index: int, cause: str) -> ProblemError:
        number, place = self.rows[index].number, column.place + 1
        where = f"column {place} ({name})" if column.title else f"column {place}"
        hint = ""
        if not any(column.numerals):
            hint = " The column has no numbers; leave it out by choosing the columns."
        elif index == 0 and not self.layout.header and not is_missing(column.cells[0]):
            hint = " If this row names the columns, give the option header."
        return ProblemError(f"Row {number}, {where}: {cause}.{hint}", number, place)

    def _ends_in_totals(self, values: Array) -> bool:
        if len(values) < 3:
            return False
        last, known = self.rows[-1], np.isfinite(values[-1])
        final, above = values[-1, known], values[:-1, known]
        with np.errstate(all="ignore"):
            sums = np.nansum(above, axis=0)
            # Totals are often shown rounded.
            agrees = np.isclose(final, [sums, sums / len(above)], rtol=5e-3, atol=0)
            is_sum = known.sum() > 1 and np.allclose(final, sums, rtol=1e-9, atol=0)
        is_named = any(_TOTAL.fullmatch(text_of(cell)) for cell in last.filled[:2])
        if is_named and agrees.any():
            self.notes.append(f"Left out as a row of totals: row {last.number}.")
            return True
        if is_sum and len(values) > 3:
            self.notes.append(f"Row {last.number} is read as data, though it may hold totals.")
        return False

    def _numbers_the_rows(self, first: Array) -> bool:
        """Whether the first column is the nameless index that pandas and R write."""
        column = self.columns[0]
        if not (self.layout.header and column.holds_numbers and len(self.numeric) > 1):
            return False
        if column.title in ("", "Unnamed: 0") and not (first % 1).any():
            self.notes.append("Column 1 has no name, and is left out as the rows' numbers.")
            return True
        if column.title.lower() in _COUNTERS and (np.diff(first) == 1).all():
            self.notes.append(
                f"Column {quote(column.title)} counts the rows; it is data unless you choose the "
                "columns."
            )
        return False

    def _note_columns(self, names: Sequence[str]) -> None:
        for name, column in zip(names, self.columns, strict=True):
            if not column.holds_numbers:
                use = "names the rows" if column is self.label else "is left out"
                which = quote(name) if column.title else column.place + 1
                self.notes.append(f"Column {which} holds text, and {use}.")
            if column.title not in ("", name):
                self.notes.append(f"A second column {quote(column.title)} is called {quote(name)}.")


def _holds_numbers(column: Column, is_first: bool) -> bool:
    """A column of numbers with faults must be refused for them, not left out as text."""
    pairs = zip(column.cells, column.numerals, strict=True)
    texts = [str(cell) for cell, found in pairs if not found and not is_missing(cell)]
    count = len(column.cells) - column.numerals.count(None)
    if not texts:
        return True
    if count:
        return not is_first or 2 * count >= len(texts)
    return not is_first and all(map(_QUANTITY.fullmatch, texts))
