"""Where the table lies among the rows of a file: title, header, data, totals and footnotes."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from solvers.errors import ProblemError
from solvers.formats import limits
from solvers.formats.cells import Cell, is_missing, numeral, quote, text_of
from solvers.formats.reading import counted

_SAMPLE = 200
_BROKEN = re.compile(r"[-+\d.,]+")
_UNIT = re.compile(
    r"[(\[].*[)\]]|.*[/%°²³$€£].*|[kcmµμn]?(?:m|g|s|l|L|Pa|N|J|W|V|A|Hz|mol)"
    r"|h|min|K|units?|years?|days?|USD|EUR|GBP|-?"
)


class Row(NamedTuple):
    number: int
    """Its line in the file, or its row in the sheet."""
    cells: list[Cell]

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]

    @property
    def width(self) -> int:
        """Without the empty cells at the end."""
        return next((j for j in range(len(self.cells), 0, -1) if self.cells[j - 1] != ""), 0)

    @property
    def numbers(self) -> int:
        return sum(numeral(cell) is not None for cell in self.cells)

    @property
    def is_comment(self) -> bool:
        first = self.cells[0]
        if not isinstance(first, str) or not first.startswith("#") or is_missing(first):
            return False
        return first[1:2].isspace() or first == "#" or not self.numbers


@dataclass
class Layout:
    header: Row | None
    body: list[Row]
    notes: list[str] = field(default_factory=list)

    def skip(self, rows: Sequence[Row], why: str) -> None:
        if rows:
            first = quote(" ".join(map(text_of, rows[0].filled)))
            more = f" and {counted(len(rows) - 1, 'more row')}" if len(rows) > 1 else ""
            self.notes.append(f"Left out {why}: row {rows[0].number} ({first}){more}.")


def find_layout(rows: Sequence[Row], header: bool | None) -> Layout:
    """`header` says whether the first row of the table's width names the columns, if known."""
    rows = [row for row in rows if not _is_blank(row)]
    for row in rows:
        limits.check(f"columns in row {row.number}", len(row.cells), limits.TABLE_COLUMNS)
    start, model = _first_data(rows[:_SAMPLE])
    above, body = list(rows[:start]), list(rows[start:])
    layout = Layout(None, body)
    if header is not False:
        _take_header(layout, above, model, forced=bool(header))
    if layout.header is None:
        if header is False:
            data = [row for row in above if row.width >= model.width and not row.is_comment]
            layout.body[:0], above = data, [row for row in above if row not in data]
        elif header is None:
            layout.notes.append(
                f"There is no header: row {body[0].number} is read as data, and the columns are "
                "called x1, x2, …"
            )
    layout.skip(above, "above the data")
    _trim_body(layout)
    if not layout.body:
        raise ProblemError("The table has no rows of numbers below its header.")
    return layout


def _first_data(rows: Sequence[Row]) -> tuple[int, Row]:
    """The index of the first row of data, and a row that is typical of the data."""
    shapes = [(0 if row.is_comment else row.numbers, row.width) for row in rows]
    if not any(count for count, _ in shapes):
        raise ProblemError("The table has no rows of numbers.")
    # Numbers vote rather than rows, so that a long preamble does not outvote a short table.
    votes = Counter(reversed(shapes))
    usual = max(votes, key=lambda shape: shape[0] * votes[shape])
    start = shapes.index(usual)
    model = rows[start]
    # Whatever has a number in it below a full row of names is data, however broken.
    names = [k for k in range(start) if _is_names(rows[k], model)]
    for k in range(names[-1] + 1, start) if names else ():
        if shapes[k][0]:
            start = k
            break
    while start and _is_data(rows[start - 1], model):
        start -= 1
    return start, model


def _is_names(row: Row, model: Row) -> bool:
    is_full = len(row.filled) >= max(2, model.numbers)
    return is_full and not row.is_comment and not row.numbers and not _is_data(row, model)


def _is_blank(row: Row) -> bool:
    """Empty, or the rule under the header of a Markdown table."""
    return all(isinstance(c, str) and (not c or re.fullmatch(":?---+:?", c)) for c in row.cells)


def _is_wide(row: Row, model: Row) -> bool:
    """Whether a row has the cells to be part of the table, as a title has not."""
    if row.is_comment:
        return row.width - (row.cells[0] == "#") == model.width or row.width == model.width > 1
    return len(row.filled) > 1 or (row.width == model.width and model.numbers == 1)


def _is_data(row: Row, model: Row) -> bool:
    """Whether a row above the first whole row of numbers is data with faults in it."""
    if row.is_comment:
        return False
    places = [j for j, cell in enumerate(model.cells) if numeral(cell)]
    cells = [row.cells[j] for j in places if j < len(row.cells) and row.cells[j] != ""]
    if row.width < model.width and cells and not numeral(row.filled[0]):
        # "Rows, 5" and "Report, 2024" are details of an export.
        return is_missing(row.filled[0]) or 2 * row.numbers >= len(places) + 1
    like_data = [bool(is_missing(c) or numeral(c) or _BROKEN.fullmatch(str(c))) for c in cells]
    if row.numbers:
        return bool(cells) and 2 * sum(like_data) >= len(cells)
    # A row of units has dashes for the columns that have none.
    return bool(cells) and all(like_data) and "-" not in cells


def _take_header(layout: Layout, above: list[Row], model: Row, *, forced: bool) -> None:
    wide = [row for row in above if _is_wide(row, model)]
    if len(wide) > 1 and _is_units(wide[-1]) and wide[-2].width >= wide[-1].width:
        wide.pop()
    if wide and not (forced and wide[-1].width != model.width):
        above.remove(wide[-1])
        layout.header = _uncommented(wide[-1], model)
    elif forced or _names_are_numbers(layout.body):
        layout.header = layout.body.pop(0)
    if layout.header and layout.header.numbers and not forced:
        layout.notes.append(
            f"Row {layout.header.number} is read as the header, though it holds numbers; "
            "the option header overrules this."
        )


def _uncommented(row: Row, model: Row) -> Row:
    first, *rest = row.cells
    if first == "#" and row.width > model.width:
        return Row(row.number, rest)
    return Row(row.number, [str(first).lstrip("# ") or "#", *rest]) if row.is_comment else row


def _is_units(row: Row) -> bool:
    units = [bool(_UNIT.fullmatch(text_of(cell))) for cell in row.cells[: row.width]]
    return 3 * sum(units) > 2 * len(units)


def _names_are_numbers(body: Sequence[Row]) -> bool:
    """Whether the first row is a run of years, or the 0, 1, 2 of an unnamed data frame."""
    texts = [text_of(cell) for cell in body[0].cells if numeral(cell)]
    if len(body) < 2 or len(texts) < 2 or not all(re.fullmatch("[0-9]{1,6}", t) for t in texts):
        return False
    values = [int(text) for text in texts]
    if any(after != before + 1 for before, after in pairwise(values)):
        return False
    if 1900 <= values[0] <= 2100:
        return not any(re.fullmatch(r"(19|20)\d\d", text_of(cell)) for cell in body[1].cells)
    if values[0] == 0 and body[0].cells[0] == "":
        return text_of(body[1].cells[0]) == "0" or not numeral(body[1].cells[0])
    below = [text_of(cell) for row in body[1:3] for cell in row.filled]
    return values[0] == 0 and len(values) > 2 and not any(t.lstrip("-").isdigit() for t in below)


def _trim_body(layout: Layout) -> None:
    body, header = layout.body, layout.header
    layout.skip([row for row in body if row.is_comment], "as comments")
    body = [row for row in body if not row.is_comment]
    if header and not header.numbers:
        layout.skip([row for row in body if row.cells == header.cells], "as a repeated header")
        body = [row for row in body if row.cells != header.cells]
    end = len(body)
    while end > 1 and not body[end - 1].numbers:
        end -= 1
    footer = body[end:]
    if footer and len(body[0].filled) > 1:
        apart = footer[0].number > body[end - 1].number + 1
        if all(_is_footnote(row, apart) for row in footer):
            layout.skip(footer, "below the data")
            body = body[:end]
    layout.body = body


def _is_footnote(row: Row, apart: bool) -> bool:
    """A label whose numbers are missing must not pass for one."""
    text = " ".join(map(text_of, row.filled))
    if any(map(is_missing, row.filled)):
        return False
    return ":" in text or text[0] in "*(©" or len(text.split()) > (1 if apart else 3)
