"""Problems as dictionaries and as JSON, whose keys are the fields of the problem classes."""

import difflib
import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp

from solvers.arrays import Matrix, as_floats, as_vector
from solvers.errors import ProblemError
from solvers.formats import limits
from solvers.problems import KINDS, Fit, Problem

FORMAT = 1

_CONSTRAINTS = ("A_ub", "b_ub", "A_eq", "b_eq", "bounds", "nonneg", "names", "ub_names", "eq_names")
FIELDS = {
    "fit": ("A", "b", "p", "nonneg", "names", "row_names", "response"),
    "min_norm": ("p", *_CONSTRAINTS),
    "inequalities": ("A", "b", "B", "c", "least_norm", "row_names", *_CONSTRAINTS),
    "qp": ("P", "q", "constant", "maximize", *_CONSTRAINTS),
    "lp": ("c", "constant", "maximize", *_CONSTRAINTS),
}
_POSITIONAL = {"fit": ("A", "b"), "inequalities": ("A", "b"), "qp": ("P", "q"), "lp": ("c",)}
MATRICES = ("A", "B", "P", "A_ub", "A_eq")
_SPARSE_KEYS = ("shape", "rows", "columns", "values")


def from_dict(data: Mapping[str, Any]) -> Problem:
    """The problem with these fields. Matrices may be lists, arrays or sparse."""
    if not isinstance(data, Mapping):
        raise ProblemError(
            f"Expected a dictionary of a problem's fields, not {type(data).__name__}."
        )
    _check_format(data)
    if "kind" not in data and isinstance(data.get("problem"), Mapping):
        data = data["problem"]
        _check_format(data)
    kind = data.get("kind")
    if not isinstance(kind, str) or kind not in KINDS:
        found = "it is missing" if kind is None else f"not {_brief(kind)}"
        raise ProblemError(f"kind must be one of {', '.join(KINDS)}; {found}.")
    fields: dict[str, Any] = dict.fromkeys(_POSITIONAL.get(kind, ()))
    for key, value in data.items():
        if key not in ("kind", "format", *FIELDS[kind]):
            raise _unknown_field(kind, key)
        if key in FIELDS[kind] and value is not None:
            fields[key] = _field(key, value)
    try:
        with np.errstate(all="ignore"):
            return KINDS[kind](**fields)
    except ProblemError:
        raise
    except (ValueError, TypeError, RecursionError) as error:
        raise ProblemError(f"The fields do not make a problem of kind {kind}: {error}.") from None


def to_dict(problem: Problem) -> dict[str, Any]:
    """The problem's fields as plain lists and numbers, without those at their defaults."""
    data: dict[str, Any] = {"format": FORMAT, "kind": problem.kind}
    for key in FIELDS[problem.kind]:
        if key in ("bounds", "nonneg", "names"):
            continue
        value = getattr(problem.constraints if key in _CONSTRAINTS else problem, key)
        if isinstance(value, np.ndarray) or sp.issparse(value):
            if value.shape[0]:
                data[key] = _sparse_dict(value) if sp.issparse(value) else value.tolist()
        elif value:
            data[key] = list(value) if isinstance(value, tuple) else value
    if data.get("p") == math.inf:
        data["p"] = "inf"
    return data | _bounds(problem) | {"names": list(problem.names)}


def to_json(problem: Problem) -> str:
    """Strict JSON, one field a line."""
    fields = (f'  "{key}": {json.dumps(value)}' for key, value in to_dict(problem).items())
    return "{\n" + ",\n".join(fields) + "\n}\n"


def from_json(text: str) -> Problem:
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        message = (
            f"Line {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg})."
        )
        raise ProblemError(message, error.lineno, error.colno) from None
    except RecursionError:
        raise ProblemError("The JSON passes the limit on nesting.") from None
    except ProblemError:
        raise
    except ValueError:
        raise ProblemError("The JSON holds a number with too many digits.") from None
    return from_dict(data)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise ProblemError(f"The JSON gives the field {_brief(key)} twice.")
        data[key] = value
    return data


def _brief(value: Any) -> str:
    return repr(value)[:60] if isinstance(value, str | float | bool) else type(value).__name__


def _check_format(data: Mapping[str, Any]) -> None:
    version = data.get("format", FORMAT)
    is_number = isinstance(version, int | float | np.integer) and not isinstance(version, bool)
    if is_number and FORMAT < version < 1e9:
        raise ProblemError(
            f"This problem was saved in format {version}, which is newer than the format "
            f"{FORMAT} that this version reads. Upgrade least-distance-lab."
        )
    if not is_number or version != FORMAT:
        raise ProblemError(f"format must be the number {FORMAT}.")


def _unknown_field(kind: str, key: Any) -> ProblemError:
    close = difflib.get_close_matches(str(key)[:60], FIELDS[kind], 1)
    hint = f"Did you mean {close[0]!r}? " if close else ""
    return ProblemError(
        f"A problem of kind {kind} has no field {_brief(key)}. {hint}"
        f"Its fields are {', '.join(FIELDS[kind])}."
    )


def _field(key: str, value: Any) -> Any:
    if sp.issparse(value):  # first, because SciPy's DOK format is a mapping too
        stored = value.nnz if key in MATRICES else math.prod(value.shape)
        limits.check_shape(key, value.shape, stored)
    elif isinstance(value, Mapping):
        if key in MATRICES:
            return _sparse_matrix(key, value)
        raise ProblemError(f"{key} cannot be a dictionary.")
    elif key == "p" and isinstance(value, bool):
        raise ProblemError(f"p must be a number from 1 to inf, not {value}.")
    return value


def _sparse_matrix(name: str, data: Mapping[str, Any]) -> Matrix:
    if set(data) != set(_SPARSE_KEYS):
        raise ProblemError(f"As a sparse matrix, {name} needs the keys {', '.join(_SPARSE_KEYS)}.")
    shape = as_floats(f"The shape of {name}", data["shape"])
    if shape.shape != (2,) or not np.isfinite(shape).all() or (shape % 1).any():
        raise ProblemError(f"The shape of {name} must be two whole numbers.")
    values = as_vector(f"{name}.values", data["values"])
    size = int(shape[0]), int(shape[1])
    limits.check_shape(name, size, len(values))
    places = []
    for key, extent in zip(("rows", "columns"), size, strict=True):
        index = as_vector(
            f"{name}.{key}", data[key], len(values), f"there are {len(values)} values"
        )
        for k in np.flatnonzero((index < 0) | (index >= extent) | (index % 1 != 0))[:1]:
            raise ProblemError(
                f"{name}.{key} has {index[k]:g} at entry {k + 1}; "
                f"expected a whole number from 0 to {extent - 1}."
            )
        places.append(index.astype(np.intp))
    return sp.coo_array((values, tuple(places)), shape=size)


def _sparse_dict(matrix: Matrix) -> dict[str, Any]:
    entries = sp.coo_array(matrix)
    parts = (np.array(entries.shape), entries.row, entries.col, entries.data)
    return {key: part.tolist() for key, part in zip(_SPARSE_KEYS, parts, strict=True)}


def _bounds(problem: Problem) -> dict[str, Any]:
    c = problem.constraints
    if not len(c.with_lower) + len(c.with_upper):
        return {}
    if not (c.lower.any() or len(c.with_upper)):
        return {"nonneg": True}
    if isinstance(problem, Fit):
        return {"nonneg": problem.signed.tolist()}
    pairs = np.column_stack([c.lower, c.upper])
    return {"bounds": np.where(np.isfinite(pairs), pairs.astype(object), np.array(None)).tolist()}
