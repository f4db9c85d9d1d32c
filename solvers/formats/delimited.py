"""Tables in text: CSV, TSV and their kin."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from solvers.errors import ProblemError
from solvers.formats import limits
from solvers.formats.cells import numeral, text_of
from solvers.formats.columns import Block, Columns
from solvers.formats.layout import Row, find_layout
from solvers.formats.table import Table

_SEPARATORS = "\t;|, "
# Of a long file, this many lines at each end are read cell by cell, and the rest in blocks.
_EDGE, _BLOCK = 100, 500
_BLANKS = " \t\n\0\xa0\u2009\u202f\u3000\u200b\ufeff"


def read_delimited(text: str, header: bool | None = None, decimal: str | None = None) -> Table:
    limits.check("lines in the table", text.count("\n"), limits.DIMENSION)
    lines = text.rstrip("\n").split("\n")
    if declared := re.fullmatch(r'"?sep=([^\w"\r])"?[;,]*', lines[0], re.IGNORECASE):
        lines[0] = ""
    separator = declared[1] if declared else find_separator(lines)
    if len(lines) > 2 * _EDGE and (table := _in_bulk(lines, separator, header, decimal)):
        return table
    rows = split_rows(enumerate(lines, 1), separator)
    return Columns(find_layout(rows, header), separator, decimal).table()


def find_separator(lines: Iterable[str]) -> str:
    """The first that cuts most lines of digits into cells with no numbers left stuck together."""
    sample: list[str] = []
    for line in lines:
        if re.search(r"\d", line) and not line.startswith("#"):
            sample.append(line[:1000])
            if len(sample) == _EDGE // 2:
                break

    def merit(separator: str) -> float:
        total = 0.0
        for line in sample:
            cells = [cell.strip() for cell in next(_reader([line], separator, strict=False), [])]
            words = [cell for cell in cells if not numeral(cell)]
            stuck = any(re.fullmatch(r"[-+\d.eE]*[,;|\s][-+\d.eE,;|\s]*", word) for word in words)
            total += (len(cells) > max(1, len(words))) * (0.5 if stuck else 1)
        return total

    merits = {separator: merit(separator) for separator in _SEPARATORS}
    enough = max(0.6 * max(merits.values()), 0.1)
    return next((separator for separator in _SEPARATORS if merits[separator] >= enough), "\t")


def split_rows(numbered: Iterable[tuple[int, str]], separator: str) -> list[Row]:
    """The rows of some lines. A quoted cell may run over several."""
    pending: list[int] = []
    cells = 0

    def lines() -> Iterator[str]:
        nonlocal cells
        for number, line in numbered:
            if not pending and (not line or line.isspace()):
                continue
            pending.append(number)
            count = len(line.split(None, limits.TABLE_COLUMNS)) if separator == " " else 0
            count = count or line.count(separator) + 1
            cells += count
            limits.check(f"columns in row {number}", count, limits.TABLE_COLUMNS)
            limits.check("cells that are not plain numbers", cells, limits.UNTIDY_CELLS)
            yield line

    rows = []
    try:
        for row in _reader(lines(), separator, strict=True):
            rows.append(Row(pending[0], [cell.strip(_BLANKS) for cell in row]))
            pending.clear()
    except csv.Error as error:
        cause = "a cell is too long" if "limit" in str(error) else "a quoted cell does not end well"
        raise ProblemError(
            f'Row {pending[0]}: {cause}; expected a closing " and then a separator.', pending[0]
        ) from None
    return rows


def _reader(lines: Iterable[str], separator: str, *, strict: bool) -> Iterator[list[str]]:
    def tidy(line: str) -> str:
        if separator == " ":
            return " ".join(line.split()) + "\n"
        if '" ' in line:
            line = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line)
        return line + "\n"

    return csv.reader(map(tidy, lines), delimiter=separator, skipinitialspace=True, strict=strict)


def _in_bulk(
    lines: list[str], separator: str, header: bool | None, decimal: str | None
) -> Table | None:
    """The table, with the blocks that look like its first rows read by NumPy.

    None if the first rows turn out to be no guide to the rest.
    """
    if any(line.count('"') % 2 for line in lines if '"' in line):
        return None
    try:
        rows = split_rows(enumerate(lines[:_EDGE], 1), separator)
        head = Columns(find_layout(rows, header), separator, decimal)
    except ProblemError:
        return None
    marks = {decimal} if decimal else head.marks or ({"."} if separator == "," else set())
    if len(marks) > 1 or not head.numeric:
        return None
    untidy, blocks = list(range(_EDGE)), []
    middle = range(_EDGE, len(lines) - _EDGE)
    for span in (middle[k : k + _BLOCK] for k in range(0, len(middle), _BLOCK)):
        if block := _block(lines[span.start : span.stop], span.start, head, "".join(marks)):
            blocks.append(block)
        else:
            untidy += span
    untidy += range(middle.stop, len(lines))
    rows = split_rows(((k + 1, lines[k]) for k in untidy), separator)
    whole = Columns(find_layout(rows, header), separator, decimal)
    shapes = [[(c.place, c.holds_numbers) for c in found.columns] for found in (head, whole)]
    if shapes[0] != shapes[1] or (marks and not decimal and not whole.marks <= marks):
        return None
    return whole.table(blocks)


def _block(lines: Sequence[str], start: int, head: Columns, mark: str) -> Block | None:
    """These lines, if they hold nothing but plain finite numbers where the head has numbers."""
    separator = head.separator
    numbers = [start + k + 1 for k, line in enumerate(lines) if line]
    lines = [line for line in lines if line]
    if mark != ".":
        foreign = "." if mark else ".,"
        if separator == "," or any(sign in line for line in lines for sign in foreign):
            return None
    if not lines or any(line.lstrip().startswith("#") for line in lines):
        return None
    numeric = {column.place for column in head.numeric}
    count = len(head.rows[-1].cells)
    record = np.dtype([(f"c{j}", float if j in numeric else object) for j in range(count)])
    plain = [line.replace(",", ".") for line in lines] if mark == "," else lines
    delimiter = None if separator == " " else separator
    try:
        read = np.loadtxt(plain, record, None, delimiter, quotechar='"', ndmin=1)
    except (ValueError, TypeError):
        return None
    known = {column.place for column in head.columns}
    unknown = [read[f"c{j}"] for j in range(count) if j not in known]
    if len(read) != len(lines) or any((cells != "").any() for cells in unknown):
        return None
    values = np.full((len(lines), len(head.columns)), np.nan)
    for j, column in enumerate(head.columns):
        if column.holds_numbers:
            values[:, j] = read[f"c{column.place}"]
    if np.isfinite(values).sum() < len(lines) * len(numeric):
        return None
    labels = []
    if head.label:
        place = head.label.place
        labels = [text_of(row[place]) for row in _reader(lines, separator, strict=False)]
    return Block(np.array(numbers), values, labels)
