"""A problem typeset as it was read, in the LaTeX that KaTeX knows."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import islice

from solvers.formats.rows import (
    Notation,
    Row,
    constraint_rows,
    exact_number,
    residual_rows,
    short_number,
)
from solvers.problems import Fit, Inequalities, LinearProgram, MinNorm, Problem, QuadraticProgram

_MOST_ROWS = 12
_LONGEST_NAME = 30
_ESCAPES = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": "'",
}


def to_latex(problem: Problem) -> str:
    """One `array`, without dollar signs. Long sums and long lists of rows are elided."""
    names = [_variable(name) for name in problem.names]
    c = problem.constraints
    lines = [(r"\text{maximize}" if problem.maximize else r"\text{minimize}", _aim(problem, names))]
    if isinstance(problem, Fit | Inequalities):
        count = len(problem.b) + (len(problem.c) if isinstance(problem, Inequalities) else 0)
        lines += _headed("of", _relations(residual_rows(problem), count, names))
    rows = _relations(constraint_rows(problem), len(c.b_ub) + len(c.b_eq), names)
    bounds = _LATEX.bounds(problem, names)
    lines += _headed("subject to", rows + _elided(bounds, len(bounds)))
    body = r" \\ ".join(f"{head} & {line}" for head, line in lines)
    return rf"\begin{{array}}{{rl}} {body} \end{{array}}"


def latex_text(text: str) -> str:
    """A user's words, escaped so that they stay words inside \\text{} or a table cell."""
    # KaTeX refuses control characters, lone accents and private-use characters.
    shown = (
        sign if sign.isprintable() and not "\u0300" <= sign <= "\u036f" else " " for sign in text
    )
    return "".join(_ESCAPES.get(sign, sign) for sign in shown)


def _number(value: float) -> str:
    exact = exact_number(value)
    if "/" in exact:
        return r"\tfrac{{{}}}{{{}}}".format(*exact.split("/"))
    digits, _, power = short_number(value, 6).partition("e")
    if not power:
        return digits
    return rf"10^{{{power}}}" if digits == "1" else rf"{digits} \cdot 10^{{{power}}}"


_LATEX = Notation(
    _number, {"<=": r"\le", ">=": r"\ge", "*": r"\,", "...": r"\cdots"}, most_terms=6, gap=r"\,"
)


def _words(name: str) -> str:
    short = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..."
    return rf"\text{{{latex_text(short)}}}"


def _variable(name: str) -> str:
    match = re.fullmatch("([A-Za-zα-ω])([0-9]{0,9})", name)
    if not match:
        return _words(name)
    return f"{match[1]}_{{{match[2]}}}" if match[2] else name


def _aim(problem: Problem, names: Sequence[str]) -> str:
    point = f"({_LATEX.listed(names)})"
    if isinstance(problem, Fit | MinNorm):
        inside = r"\text{residual}" if isinstance(problem, Fit) else point
        p = r"\infty" if problem.p == math.inf else short_number(problem.p, 6)
        return rf"\|{inside}\|_{{{p}}}"
    if isinstance(problem, Inequalities):
        then = rf"\text{{, then }} \|{point}\|_2" if problem.least_norm else ""
        return r"\|\text{violation}\|_2" + then
    assert isinstance(problem, LinearProgram | QuadraticProgram)
    return _LATEX.objective(problem, names)


def _relations(rows: Iterable[Row], count: int, names: Sequence[str]) -> list[str]:
    lines = [
        _LATEX.relation(row, names) + (rf" \quad ({_words(row.name)})" if row.name else "")
        for row in islice(rows, _MOST_ROWS)
    ]
    return _elided(lines, count)


def _elided(lines: list[str], count: int) -> list[str]:
    if count <= _MOST_ROWS:
        return lines
    shown = _MOST_ROWS - 2
    return [*lines[:shown], rf"\vdots \quad \text{{{count - shown:,} more}}"]


def _headed(words: str, lines: list[str]) -> list[tuple[str, str]]:
    return [("" if k else rf"\text{{{words}}}", line) for k, line in enumerate(lines)]
