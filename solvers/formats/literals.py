"""A pasted matrix: cells from a spreadsheet, or a MATLAB or NumPy literal."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.arrays import Array
from solvers.errors import ProblemError
from solvers.formats import limits
from solvers.formats.cells import numeral, quote
from solvers.formats.columns import Columns
from solvers.formats.decoding import plain_lines
from solvers.formats.delimited import split_rows
from solvers.formats.expressions import Expressions, is_constant
from solvers.formats.layout import Layout
from solvers.formats.reading import counted
from solvers.formats.tokens import Cursor, tokenize

# What surrounds the entries. It is blanked out, so that every entry keeps its line and column.
_WRAPPING = re.compile(
    r"""\.\.\.[ ]*\n | (?:\#|(?<![\d)])%).* | \A\s*[A-Za-z_]\w*[ ]*=
    | \b(?:np|numpy|math)\.(?=sqrt|pi|exp|log) | \bdtype[ ]*=[ ]*[\w.'"<]+""",
    re.VERBOSE,
)
_CALL = re.compile(r"\s*(?:\w+\.)?(?:array|asarray|matrix|tensor)(\()[^\0]*(\))[\s;]*")
_PIECE = re.compile(r"[\[\];,\n()]|[^\S\n]+|[^\s\[\];,()]+")


class _Entry(NamedTuple):
    start: int
    text: str


def parse_matrix(text: str) -> Array:
    """A 2-D array of finite numbers. A flat list is one row."""
    if not isinstance(text, str):
        raise ProblemError(f"Expected the text of a matrix, not {type(text).__name__}.")
    limits.check("characters in the text", len(text), limits.TEXT_LENGTH)
    text = plain_lines(text)
    if "\t" in text.strip() and "[" not in text:
        return _spreadsheet(text, "\t")
    # 1,5;2,5 on each line is a European CSV, and 1,5;2,5 alone is MATLAB.
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    if len(lines) > 1 and "[" not in text and all(";" in line[:-1] for line in lines):
        return _spreadsheet(text, ";")
    return _Literal(text).matrix()


def _spreadsheet(text: str, separator: str) -> Array:
    rows = [row for row in split_rows(enumerate(text.split("\n"), 1), separator) if row.filled]
    if not rows:
        raise ProblemError("Line 1, column 1: expected a matrix, but there are no numbers.", 1, 1)
    for row in rows:
        row.cells[:] = [_fraction(str(cell)) for cell in row.cells]
    table = Columns(Layout(None, rows), separator, None).table()
    return table.numbers(table.names)


def _fraction(cell: str) -> str | float:
    match = re.fullmatch(r"(-?[0-9]{1,15})/([1-9][0-9]{0,14})", cell)
    return int(match[1]) / int(match[2]) if match else cell


class _Literal:
    def __init__(self, text: str) -> None:
        self.original = text
        text = _WRAPPING.sub(lambda match: " " * len(match[0]), text)
        transpose = re.search(r"[\])](\.?'|\.T)[\s;]*\Z", text)
        self.transposed = bool(transpose)
        self.text = text[: transpose.start(1)] if transpose else text
        if call := _CALL.fullmatch(self.text):
            self.text = " " * call.end(1) + text[call.end(1) : call.start(2)]
        # In [[1 2], [3 4]] only brackets end a row, since NumPy wraps long rows.
        self.nested = bool(re.match(r"\s*\[\s*\[", self.text))

    def matrix(self) -> Array:
        rows = [row for row in self._rows() if row]
        if not rows:
            raise self._error(0, "expected a matrix, but there are no numbers")
        for row in rows:
            if len(row) != len(rows[0]):
                found = counted(len(row), "entry")
                raise self._error(row[0].start, f"this row has {found}, the first {len(rows[0])}")
        matrix = np.array([[self._value(entry) for entry in row] for row in rows])
        return matrix.T if self.transposed else matrix

    def _rows(self) -> Iterator[list[_Entry]]:
        row: list[_Entry] = []
        opened: list[int] = []
        previous = "["
        for start, piece in self._pieces():
            if piece == "[":
                opened.append(start)
                if row or len(opened) > 2:
                    raise self._error(
                        start, "expected a number; a matrix has rows and columns only"
                    )
            elif piece == "]" and not opened:
                raise self._error(start, "this bracket closes nothing")
            elif piece == "," and previous in ("[", ",", ";"):
                raise self._error(start, "expected a number before the comma")
            elif piece in ("]", ";") or (piece == "\n" and not self.nested):
                del opened[len(opened) - (piece == "]") :]
                yield row
                row = []
            elif piece not in (",", "\n"):
                row.append(_Entry(start, piece))
            previous = previous if piece == "\n" else piece
        if opened:
            raise self._error(opened[-1], "this bracket is not closed")
        yield row

    def _pieces(self) -> list[_Entry]:
        """Brackets, separators and entries. As in MATLAB, 1 -2 is two entries and 1 - 2 is one."""
        spans: list[list[int]] = []
        depth, joins, last = 0, False, ""
        for match in _PIECE.finditer(self.text):
            piece = match[0]
            if piece != "\n" and piece.isspace():
                continue
            is_entry = piece not in "[];,\n"
            touches = bool(spans) and spans[-1][1] == match.start()
            operator = piece in ("+", "-", "−") or piece[0] in "*/^" or last[-1:] in tuple("+-−*/^")
            if is_entry and joins and (touches or depth or operator):
                spans[-1][1] = match.end()
            else:
                spans.append(list(match.span()))
            depth = max(0, depth + (piece == "(") - (piece == ")")) if is_entry else 0
            joins, last = is_entry, piece
        return [_Entry(start, self.text[start:end]) for start, end in spans]

    def _value(self, entry: _Entry) -> float:
        found = numeral(entry.text)
        if found and not found.note and found.point is not None and np.isfinite(found.point):
            return found.point
        try:
            cursor = Cursor(tokens) if (tokens := tokenize(entry.text)) else None
            terms = Expressions({}).read(cursor) if cursor else {}
            if cursor and is_constant(terms) and cursor.index == len(tokens) - 1:
                return float(terms[()])
        except ProblemError:
            pass
        raise self._error(entry.start, f"expected a finite number, but found {quote(entry.text)}")

    def _error(self, start: int, cause: str) -> ProblemError:
        line = self.original.count("\n", 0, start) + 1
        column = start - self.original.rfind("\n", 0, start)
        return ProblemError(f"Line {line}, column {column}: {cause}.", line, column)
