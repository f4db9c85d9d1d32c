"""A run's iterations as CSV and as a LaTeX table."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

from solvers import Result, Step
from solvers.formats import latex_text

# A spreadsheet takes a cell that begins with one of these for a formula.
_FORMULA_STARTS = tuple("=+-@＝＋－＠")
_MOST_LATEX_VARIABLES = 4
_LATEX_OPENING, _LATEX_ENDING = 30, 8


def to_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """Numbers in full, NaN as an empty cell, and words that stay words in a spreadsheet."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\r\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def iterations_csv(result: Result) -> str:
    """Every recorded step, one in a row."""
    numbers = ("objective", "lower_bound", "gap", "infeasibility")
    side = "upper" if result.problem.maximize else "lower"
    headings = [name.replace("lower", side) for name in numbers]
    return to_csv(
        ["iteration", "phase", *headings, *result.problem.names],
        (
            [step.iteration, step.phase, *(getattr(step, name) for name in numbers), *step.x]
            for step in result.steps
        ),
    )


def iterations_latex(result: Result) -> str:
    """The end of each iteration, in plain `tabular`. A long run loses its middle."""
    names = result.problem.names if result.problem.n <= _MOST_LATEX_VARIABLES else ()
    bound = "upper bound" if result.problem.maximize else "lower bound"
    header = ["$k$", *map(latex_text, names), "objective", bound, "gap"]
    ends = list({step.iteration: step for step in result.steps}.values())
    rows = [_latex_row(step, len(names)) for step in ends]
    if len(rows) > _LATEX_OPENING + _LATEX_ENDING + 1:
        rows[_LATEX_OPENING:-_LATEX_ENDING] = [[r"$\vdots$", *[""] * (len(header) - 1)]]
    head, *body = (" & ".join(cells) + r" \\" for cells in (header, *rows))
    lines = [
        f"% {latex_text(result.method)}: {result.status}",
        rf"\begin{{tabular}}{{{'r' * len(header)}}}",
        *(r"\hline", head, r"\hline", *body, r"\hline"),
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def _latex_row(step: Step, variables: int) -> list[str]:
    values = [*((value, 6) for value in step.x[:variables]), (step.objective, 8)]
    values += [(step.lower_bound, 8), (step.gap, 2)]
    return [str(step.iteration), *(_latex_cell(*value) for value in values)]


def _latex_cell(value: float, digits: int) -> str:
    if not math.isfinite(value):
        return "--"
    mantissa, _, power = f"{value + 0.0:.{digits}g}".partition("e")
    return rf"${mantissa} \cdot 10^{{{int(power)}}}$" if power else f"${mantissa}$"


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(_FORMULA_STARTS) else value
    if isinstance(value, Real) and not isinstance(value, int):
        return "" if math.isnan(value) else repr(float(value))
    return value
