"""Problems from files. The app, `solvers.load` and the command line all come through here."""

import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from solvers.arrays import as_flag, as_matrix
from solvers.errors import ProblemError
from solvers.formats import limits
from solvers.formats.decoding import decoded, unpacked
from solvers.formats.delimited import read_delimited
from solvers.formats.dicts import MATRICES, from_json
from solvers.formats.lp import read_lp
from solvers.formats.market import read_market
from solvers.formats.matlab import read_matlab
from solvers.formats.mps import read_mps
from solvers.formats.reading import Reading, summary
from solvers.formats.table import Table, table_of_matrix, with_intercept
from solvers.formats.text import read_text
from solvers.formats.variables import checked_sparse, read_npz, read_variables
from solvers.formats.workbook import read_workbook
from solvers.norms import as_p
from solvers.problems import Fit, Inequalities, MinNorm, Problem

_FORMATS = {
    **dict.fromkeys((".csv", ".tsv", ".tab", ".dat"), "delimited"),
    **dict.fromkeys((".xlsx", ".xlsm"), "workbook"),
    ".json": "json",
    ".txt": "text",
    **dict.fromkeys((".npz", ".npy"), "numpy"),
    ".mat": "matlab",
    **dict.fromkeys((".mtx", ".mm"), "market"),
    **dict.fromkeys((".mps", ".qps"), "mps"),
    ".lp": "lp",
}
SUFFIXES = (*_FORMATS, ".gz")
"""The endings of the files that can be read. Any of the others may come before .gz."""

_READ_OPTIONS = ("sheet", "header", "decimal", "encoding")
_OPTIONS = ("p", "nonneg", "intercept", "response", "columns", *_READ_OPTIONS)


class ReadingNote(UserWarning):
    """Part of a file was left out, or was read in one of several possible ways."""


def load(path: str | os.PathLike[str], **options: Any) -> Problem:
    """The problem in a file. The options are those of `load_bytes`; its notes become warnings."""
    reading = read_file(path, **options)
    for note in reading.notes:
        warnings.warn(f"{Path(path).name}: {note}", ReadingNote, stacklevel=2)
    return reading.problem


def read_file(path: str | os.PathLike[str], **options: Any) -> Reading:
    """As `load_bytes`, for a file on disk."""
    if not isinstance(path, str | os.PathLike):
        raise ProblemError(f"Expected the path of a file, not {type(path).__name__}.")
    try:
        file = Path(path).expanduser()
        limits.check("bytes in the file", file.stat().st_size, limits.FILE_BYTES)
        with _within_memory():
            data = file.read_bytes()
    except ProblemError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ProblemError(f"Cannot read {str(path)[:200]}: {cause}.") from None
    return load_bytes(data, file.name, **options)


def load_bytes(data: bytes, name: str, **options: Any) -> Reading:
    """The problem in the contents of a file, whose name gives the format.

    A table becomes a fit, under the options `p`, `nonneg`, `intercept`, `response` and `columns`,
    and those of `read_table`. In other files `p` replaces the norm, and `nonneg` and `intercept`
    apply to a fit. An option that is None counts as not given.
    """
    for option in options:
        if option not in _OPTIONS:
            raise ProblemError(f"Unknown option {option!r}. The options are {', '.join(_OPTIONS)}.")
    given = {option: value for option, value in options.items() if value is not None}
    with _within_memory():
        found = _read(data, name, **{option: given.pop(option, None) for option in _READ_OPTIONS})
        return found.fit(**given) if isinstance(found, Table) else _adjusted(found, **given)


def read_table(
    data: bytes,
    name: str,
    sheet: str | int | None = None,
    *,
    header: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Table:
    """The table, or the single matrix, in the contents of a file.

    `header`, `decimal` ("." or ",") and `encoding` are found from the file unless given.
    """
    with _within_memory():
        found = _read(data, name, sheet, header, decimal, encoding)
    if not isinstance(found, Table):
        raise ProblemError(f"{name} holds a whole problem, not a table.")
    return found


def is_table(name: str, data: bytes | None = None) -> bool:
    """Whether a file is a CSV or a workbook. For a .txt, only its contents can tell."""
    form = _FORMATS.get(_suffix(name))
    if form == "text" and data is not None:
        form = _text_format(decoded(unpacked(data), None, []))
    return form in ("delimited", "workbook")


@contextmanager
def _within_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise ProblemError("The file is too large for the memory that is free.") from None


def _suffix(name: str) -> str:
    return PurePath(name.lower().removesuffix(".gz")).suffix or ".txt"


def _read(
    data: bytes, name: str, sheet: Any, header: Any, decimal: Any, encoding: Any
) -> Table | Reading:
    form = _FORMATS.get(_suffix(name))
    if form is None:
        raise ProblemError(
            f"Cannot read a {_suffix(name)} file. Save it as one of {', '.join(_FORMATS)}."
        )
    if decimal not in (None, ".", ","):
        raise ProblemError(f"decimal must be '.' or ',', not {decimal!r}.")
    if sheet is not None and form != "workbook":
        raise ProblemError("The option sheet applies only to a workbook.")
    header = None if header is None else as_flag("header", header)
    data = unpacked(bytes(data))
    if not data:
        raise ProblemError("The file is empty.")
    if form == "workbook":
        return read_workbook(data, sheet, header, decimal)
    if form in ("numpy", "matlab"):
        return _from_arrays(read_npz(data) if form == "numpy" else read_matlab(data))
    notes: list[str] = []
    text = decoded(data, encoding, notes)
    try:
        found = _from_text(text, _text_format(text) if form == "text" else form, header, decimal)
    except ProblemError as error:
        # A wrong guess at the encoding may be the real cause.
        raise ProblemError(" ".join([str(error), *notes]), error.line, error.column) from None
    return replace(found, notes=(*notes, *found.notes))


def _from_text(text: str, form: str, header: bool | None, decimal: str | None) -> Table | Reading:
    if form == "delimited":
        return read_delimited(text, header, decimal)
    if form == "market":
        return _from_arrays({"the matrix": read_market(text)})
    if form == "json":
        problem = from_json(text)
        return Reading(problem, f"{summary(problem)}.")
    return {"text": read_text, "mps": read_mps, "lp": read_lp}[form](text)


def _text_format(text: str) -> str:
    """What a .txt file, or one with no ending, holds."""
    start = text[:100_000].lstrip()
    if re.match(r'\{\s*"', start):
        return "json"
    if start.startswith("%%MatrixMarket"):
        return "market"
    if re.search(r"(?m)^ROWS *$", start):
        return "mps"
    lines = [line.strip() for line in start.split("\n")[:200]]
    lines = [line for line in lines if line and not line.startswith(("#", "%", "//"))]
    typed = sum(bool(re.search(r"[<>=≤≥\\]|(?i:^m(in|ax)(imi[sz]e)?\b)", line)) for line in lines)
    rows = sum(
        bool(re.search(r'[\s,;|]"?[-+−.]*\d[\d.,]*(?:[\s,;|"eE]|$)', line)) for line in lines
    )
    return "delimited" if rows > 1 + 2 * typed else "text"


def _from_arrays(variables: dict[str, Any]) -> Table | Reading:
    """A single matrix is a table."""
    if len(variables) != 1 or variables.keys() & {*MATRICES[1:], "bounds"}:
        return read_variables(variables)
    ((name, value),) = variables.items()
    if np.ndim(value) == 2:
        limits.check(f"columns in {name}", value.shape[1], limits.MATRIX_COLUMNS)
    return table_of_matrix(as_matrix(name, checked_sparse(name, value)))


def _adjusted(
    reading: Reading, p: Any = None, nonneg: Any = False, intercept: Any = False, **others: Any
) -> Reading:
    problem = reading.problem
    for option in others:
        raise ProblemError(f"The option {option} applies only to a table.")
    if as_flag("intercept", intercept) or np.any(nonneg):
        if not isinstance(problem, Fit):
            raise ProblemError("The options nonneg and intercept apply only to a table or a fit.")
        A, names, signed = problem.A, list(problem.names), problem.signed.tolist()
        if intercept:
            (A, names), signed = with_intercept(A, names), [False, *signed]
        labels: dict[str, Any] = {"row_names": problem.row_names, "response": problem.response}
        problem = Fit(
            A, problem.b, problem.p, nonneg if np.any(nonneg) else signed, names=names, **labels
        )
    if p is not None and isinstance(problem, Fit | MinNorm):
        problem = problem.with_p(p)
    elif p is not None and not (isinstance(problem, Inequalities) and as_p(p) == 2):
        raise ProblemError(
            f"p applies only to a fit or a least norm problem, and this is of kind {problem.kind}."
        )
    if problem is reading.problem:
        return reading
    return Reading(problem, f"{summary(problem)}.", reading.notes)
