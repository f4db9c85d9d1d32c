import io
import json
import signal
import subprocess
import sys
import types

import numpy as np
import pytest

import solvers
from ldlab.cli import main

TABLE = "A title\nt,note,y\n0,a,1\n1,b,3\n2,c,5\n3,d,17\n"
SLOW = ["barrodale-young", "--method", "bahi", "--tol", "1e-12"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*words, **files):
        for name, text in files.items():
            (tmp_path / name.replace("_", ".")).write_text(text)
        return main(words), *capsys.readouterr()

    return run


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_a_table_as_json(run):
    code, out, err = run("solve", "a.csv", "--intercept", "--json", a_csv=TABLE)
    result = strict(out)
    assert (code, result["status"], result["names"]) == (0, "optimal", ["intercept", "t"])
    assert result["x"] == pytest.approx([-1, 5])
    assert result["objective"] == pytest.approx(np.sqrt(30))
    assert result["gap"] <= 1e-8 and result["iterations"] >= 0
    assert "note: Left out above the data: row 1" in err


def test_table_options(run):
    words = "solve a.csv --response t --columns y --nonneg -p 3 --method bahi --json"
    fit = solvers.Fit([[1], [3], [5], [17]], [0, 1, 2, 3], 3, nonneg=True)
    assert strict(run(*words.split(), a_csv=TABLE)[1])["x"] == pytest.approx(
        solvers.solve(fit, "bahi").x
    )


def test_text_from_standard_input(run, monkeypatch):
    text = b'max 3x + 2 "\\u001b[2J"\nx + "\\u001b[2J" <= 4\nx, "\\u001b[2J" >= 0'
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text)))
    code, out, err = run("solve", "-", "--method", "simplex")
    assert (code, err) == (0, "")
    assert "status      optimal\nobjective   12\n" in out and "x    = 4" in out
    assert "\x1b" not in out


@pytest.mark.parametrize(
    ("text", "code", "status"),
    [("min x\nx + y >= 2\nx + y <= 1", 3, "infeasible"), ("max x\nx - y <= 1", 4, "unbounded")],
)
def test_verdicts(run, text, code, status):
    found, out, _ = run("solve", "a.txt", "--json", a_txt=text)
    result = strict(out)
    assert (found, result["status"], result["objective"], result["gap"]) == (
        code,
        status,
        None,
        None,
    )
    assert status in run("solve", "a.txt")[1]


@pytest.mark.parametrize(
    ("flag", "status"), [("--max-iter=1", "iteration_limit"), ("--time-limit=0", "time_limit")]
)
def test_limits(run, flag, status):
    code, out, _ = run("solve", *SLOW, flag, "--json")
    assert (code, strict(out)["status"]) == (5, status)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve nothing.csv", "Cannot read nothing.csv"),
        ("solve a.txt", "Line 1, column 5"),
        ("solve barrodale-young -p 0.5", "at least 1"),
        ("solve barrodale-young --method guess", "Unknown method"),
        ("solve barrodale-young --method bahi --option speed=2", "no option 'speed'"),
        ("solve barrodale-young --option record=1", "NAME=VALUE"),
        ("solve barrodale-young --x0 1,2,3", "x0 has 3 entries"),
        ("solve production -p 3", "p applies only"),
        ("export production -o missing/run.html", "Cannot write"),
        ("solve", "required: FILE"),
        ("slove a.txt", "invalid choice"),
    ],
)
def test_bad_input(run, words, cause):
    code, out, err = run(*words.split(), a_txt="x + <= 1")
    assert (code, out) == (2, "")
    assert cause in err


def test_ctrl_c_ends_with_the_best_point(run, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def write(self, text):
            if "iteration" in text:
                signal.raise_signal(signal.SIGINT)
            return super().write(text)

    terminal, handler = Terminal(), signal.getsignal(signal.SIGINT)
    monkeypatch.setattr(sys, "stderr", terminal)
    code, out, _ = run("solve", *SLOW, "--json")
    result = strict(out)
    assert (code, result["status"], result["interrupted"]) == (130, "stalled", True)
    objective = solvers.example("barrodale-young").objective(np.array(result["x"]))
    assert result["objective"] == pytest.approx(objective)
    assert terminal.getvalue().startswith("\riteration 0")
    assert signal.getsignal(signal.SIGINT) is handler


def test_export(run, tmp_path):
    code, out, _ = run("export", "production", "--method", "simplex", "-o", "slides.html")
    assert code == 0 and "steps of simplex, optimal" in out
    assert 'id="run"' in (tmp_path / "slides.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("flags", [[], ["--server.port", "8600"]])
def test_without_a_command_the_app_opens(monkeypatch, flags):
    given = []
    launcher = types.SimpleNamespace(launch=lambda flags: given.append(flags) or 7)
    monkeypatch.setitem(sys.modules, "ldlab.launch", launcher)
    assert (main(flags), given) == (7, [flags])


def test_help_and_version(run):
    assert run("--version")[1].startswith("ldlab ")
    assert "export" in run("--help")[1]
    assert "exit codes" in run("solve", "--help")[1]


def test_solving_does_not_import_streamlit():
    command = [sys.executable, "-X", "importtime", "-m", "ldlab", "solve", "production"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0 and "solvers.driver" in done.stderr
    assert "streamlit" not in done.stderr and "plotly" not in done.stderr
