"""The variables of a MATLAB .mat file.

SciPy's reader trusts the sizes and the type codes in a file, and a wrong one can crash the
process. So the file's elements are walked and checked before SciPy sees them.
"""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.io

from solvers.errors import ProblemError
from solvers.formats import limits
from solvers.formats.decoding import reading_as

_HEADER = 128
# Deflate packs about a thousand to one at best, so this unpacks to at most 17 MB.
_CHUNK = 2**14
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18)
_CELL, _STRUCT, _SPARSE = 1, 2, 5
_READ_CLASSES = (_CELL, _STRUCT, *range(4, 16))
_COMPLEX = 0x800


def read_matlab(data: bytes) -> dict[str, Any]:
    """By name. The fields of a struct that is the only variable count as the variables."""
    if data.startswith((b"MATLAB 7.3", b"# Created by Octave", b"\x89HDF")):
        raise ProblemError("This kind of .mat file is not supported; save it with the flag -v7.")
    with reading_as("a MATLAB .mat file"), warnings.catch_warnings(action="error"):
        # Version 4 has a zero among its first bytes, and SciPy reads it in plain Python.
        if 0 not in data[:4]:
            _Checker(data).check()
        variables = scipy.io.loadmat(io.BytesIO(data))
    variables = {name: value for name, value in variables.items() if not name.startswith("__")}
    if len(variables) == 1:
        (only,) = variables.values()
        if isinstance(only, np.ndarray) and only.dtype.names and only.size == 1:
            return {name: only[name].item() for name in only.dtype.names}
    return variables


class _Checker:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.order = "<" if data[126:128] == b"IM" else ">"
        self.packed = self.unpacked = 0
        self.matrices = 0

    def check(self) -> None:
        if self.data[126:128] not in (b"IM", b"MI"):
            raise ValueError("it has no MATLAB header")
        for kind, body in self._elements(memoryview(self.data)[_HEADER:], padded=False):
            inner = self._elements(self._unpack(body)) if kind == _COMPRESSED else [(kind, body)]
            for inner_kind, inner_body in inner:
                self._matrix(inner_kind, inner_body, 0)

    def _unpack(self, body: memoryview) -> memoryview:
        unpacker, contents = zlib.decompressobj(), io.BytesIO()
        for start in range(0, len(body), _CHUNK):
            chunk = body[start : start + _CHUNK]
            self.packed += len(chunk)
            self.unpacked += contents.write(unpacker.decompress(chunk))
            limits.check_unpacked(self.unpacked, self.packed)
        return contents.getbuffer()

    def _elements(self, data: memoryview, padded: bool = True) -> Iterator[tuple[int, memoryview]]:
        start = 0
        while start < len(data):
            kind, size = struct.unpack_from(f"{self.order}II", data, start)
            if kind >> 16:
                # Up to four bytes are stored inside the tag.
                yield kind & 0xFFFF, data[start + 4 : start + 4 + min(kind >> 16, 4)]
                start += 8
            elif start + 8 + size > len(data):
                raise ValueError("it is cut short")
            else:
                yield kind, data[start + 8 : start + 8 + size]
                start += 8 + size + padded * (-size % 8)

    def _matrix(self, kind: int, body: memoryview, depth: int) -> None:
        self.matrices += 1
        limits.check("variables and cells in the file", self.matrices, limits.MATRIX_COLUMNS)
        limits.check("levels of nesting", depth, limits.NESTING)
        if kind != _MATRIX:
            raise ValueError("a variable is of no known type")
        if not body:
            return
        parts = self._elements(body)
        (_, flags), (_, sizes), (_, name) = next(parts), next(parts), next(parts)
        word, _ = struct.unpack(f"{self.order}II", flags)
        shape, family = struct.unpack(f"{self.order}{len(sizes) // 4}i", sizes), word & 0xFF
        label = bytes(name[:60]).decode("latin-1") or "a cell"
        if family not in _READ_CLASSES:
            raise ProblemError(f"{label} is a MATLAB object; save plain matrices only.")
        count = 0 if family == _SPARSE else math.prod(shape)
        limits.check_shape(label, shape, count)
        if family == _STRUCT:
            (_, length), (_, fields) = next(parts), next(parts)
            count *= max(1, len(fields) // struct.unpack(f"{self.order}i", length)[0])
        if family in (_CELL, _STRUCT):
            for part in parts:
                self._matrix(*part, depth + 1)
                count -= 1
            is_sound = count == 0 or (family == _STRUCT and count == 1 and not fields)
        else:
            expected = (3 if family == _SPARSE else 1) + bool(word & _COMPLEX)
            kinds = [next(parts)[0] for _ in range(expected)]
            is_sound = set(kinds) <= set(_PLAIN_TYPES) and count <= len(body)
            is_sound &= next(parts, None) is None
        if not is_sound or len(shape) < 2:
            raise ValueError(f"{label} does not hold what it declares")
