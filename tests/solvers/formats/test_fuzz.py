"""Whatever goes in, a problem or a ProblemError comes out."""

import contextlib
import random

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import ProblemError, from_dict, parse
from solvers.formats import load_bytes, parse_matrix, to_dict, to_json, to_text, with_p
from solvers.formats.dicts import FIELDS
from tests.solvers.formats.test_array_files import saved
from tests.solvers.formats.test_model_files import LP, MPS
from tests.solvers.formats.test_tables import CLEAN, GERMAN, ROWS, workbook

pytestmark = pytest.mark.filterwarnings("error")

WORDS = r"""
    x y xy x1 x_2 e 0 1 -1 2. .5 1e308 1e-320 nan + - * / ^ ² ½ ( ) [ ] { } <= >= = < , ; : ...
    min max s.t. 3-norm violation hard: free variables response inf sqrt \frac " # | %
"""
PIECES = [*WORDS.split(), " ", "\n", "\t", "\0", "of residual", "\n\n", "9" * 30]
TEXTS = [
    "minimize 3-norm\nx + 2y >= 4\nc: 3x + y >= 1; 0 <= x, y <= 3",
    "min 1.5-norm of residual\nresponse b\nx1 = 1.52\nx1 + x2 = 1\nx1, ..., x3 >= 0",
    "minimize violation\nx + y <= 1 (1)\nhard: x/2 + sqrt(2) y >= 3",
    "min z = (x - 1)^2 + xy + y²\ns.t. 2(x + y) <= 1, y free",
]
ARRAYS = {"A": sp.csc_array(np.eye(2)), "b": [1.0, 2], "p": 3}
FILES = {
    "a.csv": f"A title\n{CLEAN.strip()}".replace("\n", "\nr,").encode(),
    "a.tsv": GERMAN.encode(),
    "a.json": to_json(parse(TEXTS[0])).encode(),
    "a.mps": MPS.replace("ENDATA", "QUADOBJ\n x x 2\nENDATA").encode(),
    "a.lp": LP.encode(),
    "a.mtx": saved(scipy.io.mmwrite, sp.coo_array(ROWS)),
    "a.npy": saved(np.save, ROWS),
    "a.npz": saved(sp.save_npz, sp.csr_array(ROWS), compressed=False),
    "a.mat": saved(scipy.io.savemat, {"s": ARRAYS | {"names": np.array(["u", "v"], object)}}),
    "4.mat": saved(scipy.io.savemat, ARRAYS, format="4"),
    "a.xlsx": workbook(Data=ROWS),
}


@st.composite
def garbled(draw, samples):
    text = draw(st.sampled_from(samples))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(text)))
        piece = draw(st.sampled_from(PIECES) | st.text(max_size=2))
        text = text[:start] + piece + text[start + draw(st.integers(0, 4)) :]
    return text


soup = st.lists(st.sampled_from(PIECES), max_size=12).map("".join)


def check_text(text):
    try:
        problem = parse(text)
    except ProblemError as error:
        assert error.line >= 1 and error.column >= 1
        return
    assert to_dict(parse(to_text(problem))) == to_dict(problem)
    if problem.kind in ("fit", "min_norm"):
        assert to_dict(parse(with_p(text, 7))) == to_dict(problem.with_p(7))


@settings(max_examples=400)
@given(garbled(TEXTS) | soup)
def test_typed_text(text):
    check_text(text)


@settings(max_examples=200)
@given(garbled(["np.array([[1, 2], [3, 4]])", "[1 -2; 3 4]'", "1\t2,5\n3\t4"]) | soup)
def test_pastes(text):
    with contextlib.suppress(ProblemError):
        matrix = parse_matrix(text)
        assert matrix.ndim == 2 and matrix.size and np.isfinite(matrix).all()


values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=2),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=1), inner),
    max_leaves=4,
)


@settings(max_examples=150)
@given(st.sampled_from(TEXTS), values, st.data())
def test_dictionaries(text, value, data):
    fields = to_dict(parse(text))
    fields[data.draw(st.sampled_from(["kind", "format", *FIELDS[fields["kind"]]]))] = value
    with contextlib.suppress(ProblemError):
        assert from_dict(fields).n > 0


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data))
        if rng.random() < 0.5:
            data[start] = rng.choice([0, 1, 5, 14, 255, rng.randrange(256)])
        else:
            data[start : start + rng.randrange(4)] = rng.choice(PIECES).encode()
    return bytes(data[: rng.randrange(len(data))] if rng.random() < 0.1 else data)


@pytest.mark.parametrize("name", FILES)
def test_damaged_files(name):
    assert load_bytes(FILES[name], name).problem.n > 0
    rng = random.Random(name)
    for _ in range(30 if name == "a.xlsx" else 200):
        with contextlib.suppress(ProblemError):
            assert load_bytes(damaged(FILES[name], rng), name).problem.n > 0
