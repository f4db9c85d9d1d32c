"""Small files that ask for a great deal are refused by a process that has little memory."""

import gzip
import io
import json
import struct
import subprocess
import sys
import zipfile
import zlib

import numpy as np
import pytest
import scipy.io

from solvers.formats import limits
from tests.solvers.formats.test_array_files import saved
from tests.solvers.formats.test_tables import ROWS, workbook

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's memory cap")

# The cap is 400 MB more than the imports took.
LOADER = """
import json, pathlib, resource, sys
import openpyxl, psutil, solvers.formats
cap = psutil.Process().memory_info().vms + 400 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
messages = {}
for path in pathlib.Path(sys.argv[1]).iterdir():
    try:
        messages[path.name] = repr(solvers.formats.load(path))
    except solvers.ProblemError as error:
        messages[path.name] = str(error)
print(json.dumps(messages))
"""
HUGE = 2 * 10**9
MARKET = "%%MatrixMarket matrix {} real general\n{}\n"
ZEROS = bytes(2**20)


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return stream.getvalue()


def npy_header(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return saved(np.lib.format.write_array_header_1_0, header)


def sheet(rows):
    with zipfile.ZipFile(io.BytesIO(workbook(Data=ROWS))) as book:
        members = {name: book.read(name) for name in book.namelist()}
    name = "xl/worksheets/sheet1.xml"
    return zipped(members | {name: members[name].replace(b"</sheetData>", rows + b"</sheetData>")})


def mat(value, shape):
    data = saved(scipy.io.savemat, {"A": value})
    return data[:160] + struct.pack("=ii", *shape) + data[168:]


def mat_bomb():
    packer = zlib.compressobj()
    block = packer.compress(ZEROS) + packer.flush(zlib.Z_FULL_FLUSH)
    packed = block + block[2:] * 1000
    return saved(scipy.io.savemat, {}) + struct.pack("=II", 15, len(packed)) + packed


def sparse_json():
    A = {"shape": [HUGE, HUGE], "rows": [], "columns": [], "values": []}
    return json.dumps({"kind": "min_norm", "A_ub": A})


CASES = {
    "long.txt": (lambda: "x + " * limits.TEXT_LENGTH + "x = 1", "too many characters"),
    "nested.txt": (lambda: "(" * 100_000, "nesting"),
    "power.txt": (lambda: "x = 10^10^10", "limit"),
    "dots.txt": (lambda: "x1, ..., x999999999 >= 0", "limit"),
    "square.txt": (lambda: f"min ({'+'.join(f'x{k}' for k in range(5000))})^2", "limit"),
    "nested.json": (lambda: "[" * 10**6, "nesting"),
    "shape.json": (sparse_json, "too many rows or columns"),
    "wide.csv": (lambda: "1," * 10**7, "too many columns"),
    "tall.csv.gz": (lambda: gzip.compress(b"1\n" * 2**19) * 50, "too many lines"),
    "bomb.mps.gz": (lambda: gzip.compress(ZEROS) * 2000, "too large when unpacked"),
    "bomb.npz": (lambda: zipped({"A.npy": ZEROS * 65}), "too large when unpacked"),
    "shape.npz": (lambda: zipped({"A.npy": npy_header((10**5, 10**5))}), "too many entries"),
    "short.npy": (lambda: npy_header((10**4, 10**4)), "cut short"),
    "shape.mtx": (lambda: MARKET.format("coordinate", f"{HUGE} 2 0"), "too many rows"),
    "entries.mtx": (lambda: MARKET.format("coordinate", f"2 2 {HUGE}"), "too many entries"),
    "dense.mtx": (lambda: MARKET.format("array", "10000 10000"), "but 0 follow"),
    "bomb.mat": (mat_bomb, "too large when unpacked"),
    "shape.mat": (lambda: mat(np.eye(2), (10**5, 10**5)), "too many entries"),
    "cells.mat": (lambda: mat(np.array([1], object), (10**4, 10**4)), "what it declares"),
    "tall.xlsx": (lambda: sheet(b'<row r="2000000000"/>'), "too many rows"),
    "wide.xlsx": (lambda: sheet(b'<row><c r="XFD5"><v>1</v></c></row>' * 10**4), "too many cells"),
}


@pytest.fixture(scope="module")
def messages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    for name, (make, _) in CASES.items():
        data = make()
        (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    done = subprocess.run([sys.executable, "-c", LOADER, folder], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_each_is_refused_with_its_cause(messages):
    assert {name: said for name, said in messages.items() if CASES[name][1] not in said} == {}
    assert messages.keys() == CASES.keys()
