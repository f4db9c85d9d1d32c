"""One cell of a table as a number, under a decimal point and under a decimal comma."""

import math
import re
import unicodedata
from typing import NamedTuple, TypeAlias

Cell: TypeAlias = str | float
"""Text without blanks about it, or a number that a workbook stored as one."""

_PLAIN = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_GROUPED_BY_POINT = re.compile(r"[-+]?[1-9][0-9]{0,2}\.[0-9]{3}")
_NUMERALS = {
    mark: re.compile(
        rf"""(?P<whole> [0-9]*
            | [1-9][0-9]{{0,2}} (?P<gap>[{other}\ '’]) [0-9]{{3}} (?:(?P=gap)[0-9]{{3}})*
            | [1-9][0-9]? (?:,[0-9]{{2}})+ ,[0-9]{{3}} )
        (?: [{mark}] (?P<part>[0-9]*) )? (?: [eEdD] (?P<power>[-+]?[0-9]+) )?""",
        re.VERBOSE,
    )
    for mark, other in (".,", ",.")
}
_DRESSED = re.compile(
    r"(?P<sign>[-+]?) ?(?P<before>[$€£¥₹]?) ?(?P<inner>-?)(?P<digits>.*?) ?"
    r"(?P<after>[$€£¥₹%]?)(?P<minus>-?)"
)
_MISSING = re.compile(
    r"|n/?a|n\.a\.|<na>|[-+]?nan|null|none|missing|[-+]?(?:inf|infinity|∞)|[-–—.?]+"
    r"|#(?:n/a|[a-z/0]+[!?]|#+)|=.+",
    re.IGNORECASE,
)
_LONGEST = 400


class Numeral(NamedTuple):
    point: float | None
    """The value if the decimal mark is a point; None if it is then not a number."""
    comma: float | None
    note: str = ""
    """How a form other than plain digits was read."""

    def under(self, mark: str) -> float | None:
        return self.point if mark == "." else self.comma


def numeral(cell: Cell) -> Numeral | None:
    """None for a cell that is not a number under either decimal mark."""
    if isinstance(cell, float):
        return Numeral(cell, cell)
    if len(cell) > _LONGEST:
        return None
    if _PLAIN.fullmatch(cell) and not _GROUPED_BY_POINT.fullmatch(cell):
        return Numeral(float(cell), None if "." in cell else float(cell))
    return _dressed(cell) if any(map(str.isdecimal, cell)) else None


def is_missing(cell: Cell) -> bool:
    """Whether a cell is empty, or holds what programs write where a number should be."""
    return isinstance(cell, str) and bool(_MISSING.fullmatch(cell.replace("−", "-")))


def fault(cell: Cell) -> str:
    """Why a cell cannot be used as a number."""
    if cell == "":
        return "the cell is empty; expected a number"
    if str(cell).startswith("="):
        return f"the formula {quote(cell)} has no saved value; save the file from a spreadsheet"
    found = numeral(cell)
    if found and any(value is not None and not math.isfinite(value) for value in found[:2]):
        return f"{quote(cell)} is too large; the largest number is about 1e308"
    return f"{quote(cell)} is not a {'finite ' * ('inf' in str(cell).lower())}number"


def text_of(cell: Cell) -> str:
    text = repr(cell).removesuffix(".0") if isinstance(cell, float) else cell
    return unicodedata.normalize("NFC", " ".join(text.split()))


def quote(cell: Cell) -> str:
    text = text_of(cell)
    return repr(text if len(text) <= 40 else f"{text[:40]}…")


def _dressed(cell: str) -> Numeral | None:
    # Compatibility forms would turn 10² into 102 and 1½ into 11/2.
    if any(unicodedata.category(sign) == "No" for sign in cell):
        return None
    text = re.sub("[−–‐‑]", "-", unicodedata.normalize("NFKC", cell))
    bracketed = text[:1] + text[-1:] == "()"
    match = _DRESSED.fullmatch(text[1:-1] if bracketed else text)
    if not match:
        return None
    signs = match["sign"] + match["inner"] + match["minus"] + "-" * bracketed
    if len(signs) > 1:
        return None
    percent = match["after"] == "%"
    point, comma = (_value(match["digits"], mark, signs, percent) for mark in ".,")
    if point is None and comma is None:
        return None
    notes = {
        "Numbers in brackets are read as negative.": bracketed,
        "A minus after a number is read as its sign.": match["minus"],
        "Percentages are read as fractions: 5% is 0.05.": percent,
        "Currency signs are passed over.": match["before"] or match["after"],
    }
    return Numeral(point, comma, next((note for note, applies in notes.items() if applies), ""))


def _value(digits: str, mark: str, sign: str, percent: bool) -> float | None:
    match = _NUMERALS[mark].fullmatch(digits)
    if not match or not (match["whole"] or match["part"]):
        return None
    if mark == "," and "," in match["whole"]:
        return None
    whole, power = re.sub(r"\D", "", match["whole"]), int(match["power"] or 0) - 2 * percent
    return float(f"{sign}{whole}.{match['part'] or 0}e{power}")
