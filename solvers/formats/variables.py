"""Files of named arrays, from NumPy and MATLAB, as a problem or as one matrix."""

import io
import math
from collections.abc import Mapping
from typing import IO, Any

import numpy as np
import scipy.sparse as sp
from numpy.lib import format as npy

from solvers.arrays import Matrix, as_floats
from solvers.errors import ProblemError
from solvers.formats import limits
from solvers.formats.decoding import archive, reading_as
from solvers.formats.dicts import FIELDS, MATRICES, from_dict
from solvers.formats.reading import Reading, summary

# The arguments of MATLAB's linprog and quadprog, and the usual names of a regression.
_PROGRAM = {"A": "A_ub", "b": "b_ub", "Aineq": "A_ub", "bineq": "b_ub", "H": "P"}
_EQUATIONS = {"Aeq": "A_eq", "beq": "b_eq"}
_FITS = (("X", "y"), ("X", "Y"), ("A", "y"), ("C", "d"))
_SCALARS = ("kind", "format", "p", "constant", "maximize", "least_norm", "nonneg", "response")


def read_npz(data: bytes) -> dict[str, Any]:
    """The arrays of an npz or npy file. A matrix from scipy.sparse.save_npz is one array."""
    with reading_as("a NumPy file"):
        if data.startswith(npy.MAGIC_PREFIX):
            return {"the array": _array("the array", io.BytesIO(data), len(data))}
        opened, arrays = archive(data), {}
        for member in opened.infolist():
            name = member.filename.removesuffix(".npy")
            with opened.open(member) as stream:
                arrays[name] = _array(name, stream, member.file_size)
        if not {"format", "shape", "data"} <= arrays.keys():
            return arrays
        limits.check_shape("the matrix", tuple(arrays["shape"].tolist()), arrays["data"].size)
        return {"the matrix": sp.load_npz(io.BytesIO(data))}


def _array(name: str, stream: IO[bytes], size: int) -> Any:
    is_first_version = npy.read_magic(stream) == (1, 0)
    header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = header(stream)
    if dtype.hasobject:
        raise ProblemError(
            f"{name} is a pickled Python object, which is never loaded; save plain arrays."
        )
    limits.check_shape(name, shape, math.prod(shape))
    if math.prod(shape) * max(dtype.itemsize, 1) > size:
        raise ProblemError(f"{name} declares the shape {shape}, but the file is cut short.")
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)


def checked_sparse(name: str, value: Any) -> Any:
    """SciPy's compiled loops trust the indices of a sparse matrix, so a file's are checked."""
    if sp.issparse(value):
        limits.check_shape(name, value.shape, value.nnz)
        with reading_as("a sparse matrix"):
            if hasattr(value, "check_format"):
                value.check_format(full_check=True)
                if (np.diff(value.indptr) < 0).any():
                    raise ValueError("its index pointer decreases")
            return sp.csr_array(value)
    return value


def read_variables(variables: Mapping[str, Any]) -> Reading:
    """The problem whose fields these are. Without `kind`, the names show which kind it is."""
    given = {name: _plain(name, checked_sparse(name, value)) for name, value in variables.items()}
    given = {name: value for name, value in given.items() if 0 not in np.shape(value)}
    notes = []
    renames = _renames(given)
    fields = {renames.get(name, name): value for name, value in given.items()}
    if len(fields) < len(given):
        raise ProblemError(f"The variables {_listed(given)} give one field under two names.")
    if renamed := [f"{old} as {new}" for old, new in renames.items() if old in given]:
        notes.append(f"Read {', '.join(renamed)}.")
    if "bounds" not in fields and fields.keys() & {"lb", "ub"}:
        fields["bounds"] = _bounds(fields.pop("lb", -np.inf), fields.pop("ub", np.inf))
    kind = fields.setdefault("kind", None) or _kind(fields)
    fields["kind"] = kind
    # Any other field of a problem is left in, to be refused: dropping it would change the problem.
    known = {"kind", "format", "lb", "ub"}.union(*FIELDS.values())
    if others := [name for name in fields if name not in known]:
        notes.append(f"Left out, as no part of a problem: {_listed(others)}.")
    problem = from_dict({name: value for name, value in fields.items() if name in known})
    return Reading(problem, f"{summary(problem)}.", tuple(notes))


def _plain(name: str, value: Any) -> Any:
    """MATLAB stores a number as a 1 × 1 matrix, and a list of names as a cell or padded array."""
    if not isinstance(value, np.ndarray):
        return value
    if name.endswith("names"):
        items = [np.ravel(item) for item in value.ravel()]
        return [_word(item[0]) if item.size else "" for item in items]
    if name in _SCALARS and value.size == 1:
        item = value.item()
        is_whole = isinstance(item, float) and item.is_integer() and name != "constant"
        return int(item) if is_whole else _word(item) if isinstance(item, str | bytes) else item
    if name == "nonneg" and value.dtype.kind == "f" and np.isin(value, (0, 1)).all():
        return value.astype(bool)
    return value.reshape(-1, 1) if name == "X" and value.ndim == 1 else value


def _word(item: Any) -> str:
    return (item.decode("utf-8", "replace") if isinstance(item, bytes) else str(item)).rstrip()


def _renames(given: Mapping[str, Any]) -> dict[str, str]:
    if "f" in given and "kind" not in given:
        return _PROGRAM | _EQUATIONS | {"f": "q" if "H" in given else "c"}
    for matrix, right in _FITS:
        if {matrix, right} <= given.keys() and "b" not in given:
            return _EQUATIONS | ({} if matrix == "A" else {matrix: "A"}) | {right: "b"}
    return _EQUATIONS


def _bounds(lower: Any, upper: Any) -> Matrix:
    lower, upper = as_floats("lb", lower).ravel(), as_floats("ub", upper).ravel()
    if len(lower) != len(upper) and 1 not in (len(lower), len(upper)):
        raise ProblemError(f"lb has {len(lower)} entries but ub has {len(upper)}.")
    return np.column_stack(np.broadcast_arrays(lower, upper))


def _kind(fields: Mapping[str, Any]) -> str:
    if "P" in fields:
        return "qp"
    if "A" in fields and "c" in fields and "B" not in fields:
        raise ProblemError(
            "With A, b and c it is not clear whether Ax = b or Ax ≤ b is meant. Call them A_eq "
            "and b_eq, or A_ub and b_ub."
        )
    if "B" in fields or "least_norm" in fields:
        return "inequalities"
    if "A" in fields:
        return "fit"
    if "c" in fields:
        return "lp"
    if fields.keys() & {*MATRICES, "bounds"}:
        return "min_norm"
    raise ProblemError(
        "Expected arrays named as a problem's fields, such as A and b, or a single matrix; "
        f"the file has {_listed([name for name in fields if name != 'kind']) or 'none'}."
    )


def _listed(names: Any) -> str:
    return ", ".join(name[:40] for name in list(names)[:20])
