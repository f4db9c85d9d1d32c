"""The command `ldlab`: open the app, solve a file, or export a run as a page.

The solvers are imported only once a command needs them, so that --help answers at once, and
Streamlit only to open the app.
"""

import argparse
import io
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from solvers import Result, Step
    from solvers.formats import Reading

_BAD_INPUT, _NO_VERDICT, _INTERRUPTED = 2, 5, 130
_VERDICTS = {"optimal": 0, "infeasible": 3, "unbounded": 4}
_EXIT_CODES = """exit codes:
  0 optimal (for export: the page was written)    2 bad input    3 infeasible    4 unbounded
  5 no verdict: a limit was reached or the method stalled    130 stopped by Ctrl-C"""
_MOST_VARIABLES = 40
_REDRAW_SECONDS = 0.1


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("--") and words[0] not in ("--help", "--version")):
        from ldlab.launch import launch

        return launch(words)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        return _run(_parser().parse_args(words))
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        _tell("stopped.")
        return _INTERRUPTED


def _parser() -> argparse.ArgumentParser:
    style: dict[str, Any] = {"formatter_class": argparse.RawDescriptionHelpFormatter}
    parser = argparse.ArgumentParser(
        prog="ldlab",
        usage="ldlab [STREAMLIT FLAGS]\n       ldlab {solve,export} FILE [OPTIONS]",
        description="Least Distance Lab. Without a command it opens the app, and passes flags\n"
        "such as --server.port 8600 on to Streamlit.",
        **style,
    )
    parser.add_argument("--version", action="version", version=f"ldlab {_version()}")
    commands = parser.add_subparsers(dest="command", required=True, prog="ldlab")
    solve = commands.add_parser("solve", help="solve a problem", epilog=_EXIT_CODES, **style)
    solve.add_argument("--json", action="store_true", help="print the result as JSON")
    export = commands.add_parser(
        "export", help="write a run as an HTML page that works offline", epilog=_EXIT_CODES, **style
    )
    export.add_argument("-o", "--output", default="run.html", help="default: run.html")
    for command in (solve, export):
        _add_arguments(command)
    return parser


def _add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="a file, an example's name, or - for stdin")
    add = command.add_argument_group("the run").add_argument
    add("--method", metavar="M", help="default: auto")
    add("-p", "--p", help="the norm of a fit or a least norm problem: 1 to inf")
    add("--tol", type=float, help="the relative gap to prove (default: 1e-8)")
    add("--max-iter", type=int, metavar="N", help="default: the method's own limit")
    add("--time-limit", type=float, metavar="SECONDS", help="default: none")
    add("--x0", metavar="X1,X2,...", help="the starting point")
    add("--option", action="append", default=[], metavar="NAME=VALUE", help="a method's option")
    add = command.add_argument_group("tables").add_argument
    add("--response", metavar="NAME", help="the column to fit (default: the last)")
    add("--columns", action="append", metavar="A,B,...", help="to fit it by (default: the others)")
    add("--intercept", action="store_true", help="add a constant, as the first variable")
    add("--nonneg", action="store_true", help="keep every coefficient at 0 or above")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--header", action=argparse.BooleanOptionalAction, help="whether a row names the columns")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="such as cp1251")


def _version() -> str:
    try:
        return metadata.version("least-distance-lab")
    except metadata.PackageNotFoundError:
        return "(not installed)"


def _run(arguments: argparse.Namespace) -> int:
    from solvers import ProblemError

    try:
        reading, settings = _read(arguments)
        for note in reading.notes:
            _tell(f"note: {note}")
        result = _solve(reading, settings | _settings(arguments), arguments.command == "export")
        if arguments.command == "export":
            _export(result, Path(arguments.output))
        else:
            _print(_as_json(result, reading) if arguments.json else _as_text(result, reading))
    except ProblemError as error:
        _tell(f"error: {error}")
        return _BAD_INPUT
    except MemoryError:
        _tell("error: there is not enough memory for this problem.")
        return _BAD_INPUT
    if result.interrupted:
        return _INTERRUPTED
    return 0 if arguments.command == "export" else _VERDICTS.get(result.status, _NO_VERDICT)


def _read(arguments: argparse.Namespace) -> tuple["Reading", dict[str, Any]]:
    """The problem, and for an example the settings of its card."""
    from solvers.examples import example_card, example_names
    from solvers.formats import load_bytes, read_file

    names = ("p", "nonneg", "intercept", "response", "sheet", "header", "decimal", "encoding")
    options = {name: getattr(arguments, name) for name in names}
    if arguments.columns:
        # Given several times, each is one name, which may then hold a comma.
        first, *others = arguments.columns
        options["columns"] = arguments.columns if others else first.split(",")
    if arguments.file == "-":
        return load_bytes(sys.stdin.buffer.read(), "stdin.txt", **options), {}
    if arguments.file not in example_names() or Path(arguments.file).is_file():
        return read_file(arguments.file, **options), {}
    card = example_card(arguments.file)
    reading = load_bytes(card.text.encode(), "example.txt", **options)
    if arguments.method not in (None, card.method) or (arguments.p and not arguments.method):
        return reading, {}
    return reading, {"method": card.method, "x0": card.start, "tol": card.tol, **card.options}


def _settings(arguments: argparse.Namespace) -> dict[str, Any]:
    from solvers import ProblemError
    from solvers.formats import parse_matrix

    names = ("method", "tol", "max_iter", "time_limit", "x0")
    settings = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    if "x0" in settings:
        try:
            settings["x0"] = parse_matrix(settings["x0"])
        except ProblemError as error:
            raise ProblemError(f"--x0: {error}") from None
    for option in arguments.option:
        name, equals, value = (part.strip() for part in option.partition("="))
        name = name.replace("-", "_")
        if not (name and equals) or name in (*names, "problem", "record", "callback"):
            raise ProblemError(f"--option takes a method's option as NAME=VALUE, not {option!r}.")
        try:
            settings[name] = float(value)
        except ValueError:
            settings[name] = value
    return settings


def _solve(reading: "Reading", settings: dict[str, Any], record: bool) -> "Result":
    from solvers import solve

    progress = _Progress()
    with _catching_interrupt() as interrupt:

        def watch(step: "Step") -> bool:
            progress.show(step)
            return interrupt.is_set()

        try:
            return solve(reading.problem, record=record, callback=watch, **settings)
        finally:
            progress.clear()


@contextmanager
def _catching_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event, so that the step can finish. A second one raises."""
    event = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield event
        return

    def handle(*_: Any) -> None:
        if event.is_set():
            raise KeyboardInterrupt
        event.set()

    previous = signal.signal(signal.SIGINT, handle)
    try:
        yield event
    finally:
        signal.signal(signal.SIGINT, previous)


class _Progress:
    """One line on a terminal, written over as the run goes."""

    def __init__(self) -> None:
        self._due = 0.0 if sys.stderr.isatty() else math.inf
        self._width = 0

    def show(self, step: "Step") -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + _REDRAW_SECONDS
        line = f"iteration {step.iteration}  {step.seconds:.1f} s"
        if math.isfinite(step.objective):
            line += f"  objective {step.objective:.9g}"
        if math.isfinite(step.gap):
            line += f"  gap {step.gap:.1e}"
        self._width = max(self._width, len(line))
        print(f"\r{line:{self._width}}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)


def _as_json(result: "Result", reading: "Reading") -> str:
    from ldlab.export.results import result_json

    return result_json(result, notes=reading.notes)


def _as_text(result: "Result", reading: "Reading") -> str:
    rows = [
        ("problem", reading.interpretation),
        ("status", result.status),
        ("objective", f"{result.objective:.12g}"),
        ("gap", f"{result.gap:.2g}" if math.isfinite(result.gap) else "none proved"),
        ("iterations", f"{result.iterations} of {result.method}, in {result.seconds:.3g} s"),
    ]
    lines = [f"{label:12}{_printable(text)}" for label, text in rows]
    lines.append(f"\n{_printable(result.message)}")
    if result.status == "infeasible":
        return "\n".join(lines[:2] + lines[4:])
    names = [_printable(name) for name in result.problem.names[:_MOST_VARIABLES]]
    width = max(map(len, names))
    lines += ["", *(f"{name:{width}} = {x:.12g}" for name, x in zip(names, result.x, strict=False))]
    if more := len(result.x) - len(names):
        lines.append(f"... and {more:,} more; --json prints them all.")
    return "\n".join(lines)


def _export(result: "Result", output: Path) -> None:
    from ldlab.export.html import page
    from solvers import ProblemError

    try:
        output.write_text(page(result), encoding="utf-8")
    except OSError as error:
        raise ProblemError(f"Cannot write {output}: {error.strerror}.") from None
    _print(f"Wrote {output}: {len(result.steps)} steps of {result.method}, {result.status}.")


def _printable(text: str) -> str:
    """A name from a file must not be able to send control codes to the terminal."""
    return "".join(sign if sign.isprintable() else " " for sign in text)


def _print(text: str) -> None:
    try:
        print(text, flush=True)
    except BrokenPipeError:
        # The reader, such as head, has had enough. Python would flush again on exit and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _tell(message: str) -> None:
    print(f"ldlab: {_printable(message)}", file=sys.stderr)
