import io

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

from solvers import ProblemError
from solvers.formats import load_bytes, parse_matrix, read_table, to_dict

A, b = np.array([[1.0, 2], [3, 4], [0, 6]]), np.array([7.0, 8, 9])
BOTH = np.column_stack([A, b])


def saved(write, *arguments, **options):
    stream = io.BytesIO()
    write(stream, *arguments, **options)
    return stream.getvalue()


@pytest.fixture(params=["npz", "mat", "compressed mat"])
def read(request):
    def read(arrays, **options):
        if request.param == "npz":
            return load_bytes(saved(np.savez, **arrays), "a.npz", **options)
        data = saved(scipy.io.savemat, arrays, do_compression=request.param != "mat")
        return load_bytes(data, "a.mat", **options)

    return read


@pytest.mark.parametrize("arrays", [{"A": A, "b": b}, {"X": A, "y": b}, {"data": BOTH}])
def test_fits(read, arrays):
    problem = read(arrays, p=3, intercept=True).problem
    assert problem.A.tolist() == np.column_stack([np.ones(3), A]).tolist()
    assert (problem.b.tolist(), problem.p) == (b.tolist(), 3)


def test_every_field_is_read(read):
    fields = {"kind": "fit", "A": A, "b": b, "p": np.inf, "nonneg": 1.0, "names": ["u", "vw"]}
    reading = read(fields | {"seed": 3})
    problem = reading.problem
    assert (problem.p, problem.nonneg, problem.names) == (np.inf, True, ("u", "vw"))
    assert "seed" in reading.notes[0]


def test_the_arguments_of_quadprog(read):
    arrays = {"H": np.eye(2), "f": [1, 2], "A": A, "b": b, "Aeq": [], "lb": [0, -np.inf]}
    assert to_dict(read(arrays).problem) == {
        "format": 1, "kind": "qp", "P": [[1, 0], [0, 1]], "q": [1, 2], "A_ub": A.tolist(),
        "b_ub": b.tolist(), "bounds": [[0, None], [None, None]], "names": ["x1", "x2"],
    }  # fmt: skip


@pytest.mark.parametrize(
    ("arrays", "options", "cause"),
    [
        ({"A": A, "b": b, "c": [1, 2]}, {}, "not clear"),
        ({"A": A, "b": b, "lb": [1, 2]}, {}, "no field 'bounds'"),
        ({"A": A * 1j, "b": b}, {}, "complex"),
        ({"u": A, "v": b}, {}, "the file has u, v"),
        ({"c": [1, 2], "A_ub": A, "b_ub": b}, {"p": 3}, "p applies only"),
        ({"A": A, "b": b}, {"response": "y"}, "only to a table"),
    ],
)
def test_refusals(read, arrays, options, cause):
    with pytest.raises(ProblemError, match=cause):
        read(arrays, **options)


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.npz", saved(sp.save_npz, sp.csc_array(BOTH))),
        ("a.mat", saved(scipy.io.savemat, {"A": sp.csc_array(A), "b": b})),
        ("a.mat", saved(scipy.io.savemat, {"A": sp.csc_array(A), "b": b}, format="4")),
        ("a.mat", saved(scipy.io.savemat, {"problem": {"A": sp.csc_array(A), "b": b}})),
        ("a.mtx", saved(scipy.io.mmwrite, sp.coo_array(BOTH))),
    ],
    ids=["npz", "mat", "mat 4", "struct", "mtx"],
)
def test_sparse_stays_sparse(name, data):
    problem = load_bytes(data, name).problem
    assert (problem.A.toarray().tolist(), problem.b.tolist()) == (A.tolist(), b.tolist())


def test_an_unknown_type_code_is_refused():
    data = bytearray(saved(scipy.io.savemat, {"A": BOTH}))
    data[176] = 200
    with pytest.raises(ProblemError, match="A does not hold what it declares"):
        load_bytes(data, "a.mat")


def test_nothing_is_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "unpickled").touch, ()

    with pytest.raises(ProblemError, match="pickled"):
        load_bytes(saved(np.savez, A=np.array([Trap()]), b=b), "a.npz")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("form", [np.array, sp.coo_array])
@pytest.mark.parametrize("matrix", [A, BOTH + BOTH.T, BOTH - BOTH.T])
def test_matrix_market_as_scipy_writes_it(form, matrix):
    values = read_table(saved(scipy.io.mmwrite, form(matrix)), "a.mtx").numbers()
    assert sp.csr_array(values).toarray().tolist() == matrix.tolist()


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("2 2 2\n1 1 1\n2 2 1,5", "Line 4: expected a row, a column and a value"),
        ("2 2 2\n1 1 1\n3 2 1", "Line 4: expected a row from 1 to 2"),
        ("2 2 3\n1 1 1", "Line 2: this declares 3 entries, but 1 follow"),
    ],
)
def test_bad_matrix_market(body, cause):
    with pytest.raises(ProblemError, match=cause):
        load_bytes(f"%%MatrixMarket matrix coordinate real general\n{body}".encode(), "a.mtx")


@pytest.mark.parametrize(
    "text",
    [
        "1\t-2\r\n0.5\t4\r\n",
        "1\t−2\n0,5\t4",
        "1;-2\n0,5;4",
        "1\t-2\n1/2\t4",
        "1 -2\n.5 4",
        "1, -2\n0.5, 4",
        "[1 -2; 1/2 sqrt(16)]",
        "A = [1, -2;  % first row\n 1 - 0.5, ...\n 2 * 2];",
        "[1 0.5; -2 4]'",
        "[[1, -2], [0.5, 4]]",
        "[[ 1.  -2. ]\n [ 0.5\n 4. ]]",
        "A = np.array([[1, -2],  # first row\n  [5e-1, np.sqrt(16)],], dtype=np.float64)",
        "array([[ 1. ,  0.5],\n       [-2. ,  4. ]]).T",
    ],
)
def test_pasted_matrices(text):
    assert parse_matrix(text).tolist() == [[1, -2], [0.5, 4]]


def test_pasted_vectors():
    assert parse_matrix("[1, 2, 3]").shape == (1, 3)
    assert parse_matrix("[1; 2; 3]").shape == parse_matrix("1\n2\n3\n").shape == (3, 1)


@pytest.mark.parametrize(
    ("text", "line", "column", "cause"),
    [
        ("[1 2;\n 3]", 2, 2, "this row has 1 entry"),
        ("[1 2; 3 x]", 1, 9, "found 'x'"),
        ("[1, nan]", 1, 5, "found 'nan'"),
        ("[[1, 2], [3, 4]", 1, 1, "not closed"),
        ("[1, , 2]", 1, 5, "before the comma"),
        ("[[1, ..., 2]]", 1, 6, "found '...'"),
        ("1\t2\n\t4", 2, 1, "empty"),
        ("", 1, 1, "no numbers"),
    ],
)
def test_bad_pastes(text, line, column, cause):
    with pytest.raises(ProblemError, match=cause) as caught:
        parse_matrix(text)
    assert (caught.value.line, caught.value.column) == (line, column)
