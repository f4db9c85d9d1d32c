"""Files in the CPLEX LP format.

HiGHS reads them, but it passes over a constant on the left of a constraint, and does not say where
a fault lies. So the statements are first matched against the grammar here.
"""

import re
from collections.abc import Iterator

from solvers.errors import ProblemError
from solvers.formats.highs import SMALLEST, read_model, to_problem
from solvers.formats.reading import Reading, summary

_NUMBER = r"(?>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?)"
_LETTER = r"[^\s+\-*/^<>=:\[\]]"
_NAME = rf"(?![0-9.,;−]){_LETTER}++(?!\s*:)"
_LABEL = rf"(?:{_LETTER}++\s*:)?+\s*+"
_SIGNS = r"(?:[-+]\s*+)*+"
_VALUE = rf"{_SIGNS}(?:{_NUMBER}|inf(?:inity)?\b)"
_RELATION = r"\s*+(?:[<>]=?|=[<>]?)\s*+"
_TERM = rf"(?:({_NUMBER})\s*+\*?\s*+)?+({_NAME})"


def _sum_of(term: str) -> str:
    return rf"{_SIGNS}(?:{term})(?:\s*+(?=[-+]){_SIGNS}(?:{term}))*+"


_SQUARE = rf"{_TERM}\s*+(?:\*\s*+{_NAME}|\^\s*+2)"
_SQUARES = rf"\[\s*+(?:{_sum_of(_SQUARE)})?\s*+\]\s*/\s*2"
_STATEMENTS = {
    "objective": (
        rf"{_LABEL}(?:{_sum_of(f'{_TERM}|{_NUMBER}|{_SQUARES}')})?",
        "an objective such as 'cost: 3 x + 2 y + [ x^2 ] / 2'",
    ),
    "rows": (
        rf"{_LABEL}(?P<terms>(?:{_sum_of(_TERM)})?){_RELATION}{_VALUE}(?![,;])",
        "a linear constraint such as 'c1: x + 2 y <= 4', with the number alone on the right",
    ),
    "bounds": (
        rf"{_NAME}\s++free\b|{_VALUE}{_RELATION}{_NAME}(?:{_RELATION}{_VALUE})?"
        rf"|{_NAME}{_RELATION}{_VALUE}",
        "a bound such as '0 <= x <= 3' or 'x free'",
    ),
}
_HEADING = re.compile(
    r"""(?<!\S)(?: (?P<objective> m(?:in|ax)(?:imize|imise|imum)? )
    | (?P<rows> subject\s+to | such\s+that | st | s\.t\. ) | (?P<bounds> bounds? )
    | (?P<discrete> gen | generals? | integers? | bin | binary | binaries | semis?
        | semi-continuous | sos )
    | (?P<end> end ) )(?!\S)(?![ \t]*:)""",
    re.VERBOSE | re.IGNORECASE,
)
_BLANKS = re.compile(r"\s*")


def read_lp(text: str) -> Reading:
    text = re.sub(r"\\.*", "", text)
    small: list[tuple[int, str, float]] = []
    notes, rows = [], 0
    for section, statement in _statements(text):
        if section == "rows":
            small += [(rows, name, value) for name, value in _small_terms(statement["terms"])]
            rows += 1
        elif section == "objective" and any(_small_terms(statement[0].partition("[")[2])):
            notes.append(f"Quadratic terms of about {SMALLEST:g} or less are read as 0.")
    model = read_model(re.sub(r"(?i)(?<!\S)(m(?:in|ax))imise(?!\S)", r"\1", text), "lp")
    names = list(model.lp_.col_names_)
    if model.lp_.num_row_ != rows:
        raise ProblemError("This is not a valid LP file: a name in it is a keyword of the format.")
    row_names = [re.sub(r"^HiGHS_R\d+$", "", name) for name in model.lp_.row_names_] or [""] * rows
    columns = {name: j for j, name in enumerate(names)}
    dropped = [(i, columns[name], value) for i, name, value in small if name in columns]
    problem = to_problem(model, names, row_names, dropped)
    return Reading(problem, f"{summary(problem)}.", tuple(notes))


def _statements(text: str) -> Iterator[tuple[str, re.Match[str]]]:
    headings = list(_HEADING.finditer(text))
    start = _after_blanks(text, 0)
    if not headings or headings[0].start() != start or headings[0].lastgroup != "objective":
        raise _error(text, start, "Minimize or Maximize, as the CPLEX LP format begins")
    for heading, following in zip(headings, [*headings[1:], None], strict=True):
        section, start = str(heading.lastgroup), _after_blanks(text, heading.end())
        end = following.start() if following else len(text)
        if section == "objective" and heading is not headings[0]:
            raise _error(text, heading.start(), "only one objective")
        if section == "end" and start < len(text):
            raise _error(text, start, "nothing after End")
        if section == "discrete" and start < end:
            raise _error(text, start, "only continuous variables, not integer ones or sets")
        while start < end:
            pattern, expected = _STATEMENTS[section]
            statement = re.compile(pattern, re.IGNORECASE).match(text, start, end)
            after = _after_blanks(text, statement.end()) if statement else start
            if not statement or (section == "objective" and after < end):
                raise _error(text, after, expected)
            yield section, statement
            start = after
    if headings[-1].lastgroup != "end":
        raise _error(text, len(text.rstrip()), "End; the file may be cut short")


def _small_terms(terms: str) -> Iterator[tuple[str, float]]:
    """The variables with a coefficient that HiGHS drops."""
    if not re.search(r"(?i)e-|\.0{11}", terms):
        return
    totals: dict[str, float] = {}
    for signs, number, name in re.findall(rf"(?i)({_SIGNS}){_TERM}", terms):
        totals[name] = totals.get(name, 0.0) + (-1) ** signs.count("-") * float(number or 1)
    yield from ((name, value) for name, value in totals.items() if 0 < abs(value) <= SMALLEST)


def _after_blanks(text: str, start: int) -> int:
    blanks = _BLANKS.match(text, start)
    return blanks.end() if blanks else start


def _error(text: str, start: int, expected: str) -> ProblemError:
    line, column = text.count("\n", 0, start) + 1, start - text.rfind("\n", 0, start)
    found = text[start : start + 60].partition("\n")[0].strip()
    but = f", but found {found!r}" if found else ""
    return ProblemError(f"Line {line}, column {column}: expected {expected}{but}.", line, column)
