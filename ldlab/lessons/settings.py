"""A screen's settings: which run it shows, and how. They are written in TOML."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from ldlab.experiment import Experiment
from solvers import Fit, MinNorm, ProblemError
from solvers.algorithms.table import method_named
from solvers.arrays import as_flag, as_vector
from solvers.examples import example_card

# In the order in which they are applied: options belong to a method, and that to an example.
RUN_SETTINGS = ("example", "p", "method", "options", "start", "step")
SCREEN_SETTINGS = (*RUN_SETTINGS, "view", "show", "p_path", "p_slider")
_SHOWS = ("player", "picture", "step", "solution")
_TOML_PLACE = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)$")


@dataclass(frozen=True)
class Settings:
    values: Mapping[str, Any] = field(default_factory=dict)
    lines: Mapping[str, int] = field(default_factory=dict)
    """The line of the file on which each is given."""


@dataclass(frozen=True)
class Setup:
    experiment: Experiment
    view: str | None = None
    step: int = 0
    """−1 is the last."""
    show: str = "player"
    p_slider: bool = False
    lines: Mapping[str, int] = field(default_factory=dict, compare=False)

    @classmethod
    def of_example(cls, name: Any) -> "Setup":
        name = _word("example", name)
        return cls(Experiment.of_example(name), example_card(name).view)

    def changed(self, settings: Settings) -> "Setup":
        setup = self
        for name in SCREEN_SETTINGS:
            if name in settings.values:
                with at_line(settings.lines[name]):
                    setup = _with(setup, name, settings.values[name])
        if (
            "p" in settings.values
            and "method" not in settings.values
            and setup.experiment.objection
        ):
            # Few methods reach p = 1 or inf, and the lesson asks for the answer all the same.
            setup = replace(setup, experiment=setup.experiment.with_method("auto"))
        return replace(setup, lines={**setup.lines, **settings.lines})


@contextmanager
def at_line(line: int) -> Iterator[None]:
    """Lay a fault at this line of the lesson's file."""
    try:
        yield
    except ProblemError as error:
        raise ProblemError(str(error), line) from None


def read_settings(text: str, first_line: int, allowed: tuple[str, ...] | None) -> Settings:
    """With None, any name is allowed."""
    try:
        values = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = _TOML_PLACE.search(str(error))
        down = int(place[1]) - 1 if place and place[1] else text.rstrip().count("\n")
        cause = _TOML_PLACE.sub("", str(error))
        advice = 'Write a setting as name = value, with words in quotes: view = "data".'
        raise ProblemError(f"{cause}. {advice}", first_line + down) from None
    except (RecursionError, ValueError):
        raise ProblemError("A value is too long or nested too deeply.", first_line) from None
    lines = {}
    for name in values:
        given = re.search(rf"^[ \t\[\"']*{re.escape(name)}\b", text, re.MULTILINE)
        lines[name] = first_line + (text.count("\n", 0, given.start()) if given else 0)
    settings = Settings(values, lines)
    if allowed is not None:
        check_names(settings, allowed)
    return settings


def check_names(settings: Settings, allowed: tuple[str, ...]) -> None:
    for name, line in settings.lines.items():
        if name not in allowed:
            known = ", ".join(allowed)
            raise ProblemError(f"Unknown setting {name!r}. Here you can set {known}.", line)


def _with(setup: Setup, name: str, value: Any) -> Setup:
    match name:
        case "example":
            named = Setup.of_example(value)
            return replace(setup, experiment=named.experiment, view=named.view)
        case "view":
            return replace(setup, view=_word(name, value))
        case "step":
            if value != "last" and (type(value) is not int or value < 0):
                raise ProblemError(f'step must be 0, 1, 2, … or "last", not {value!r}.')
            return replace(setup, step=-1 if value == "last" else value)
        case "show":
            if value not in _SHOWS:
                raise ProblemError(f"show must be one of {', '.join(_SHOWS)}, not {value!r}.")
            return replace(setup, show=value)
        case "p_slider":
            return replace(setup, p_slider=_norm_flag(setup.experiment, name, value))
    return replace(setup, experiment=_run_with(setup.experiment, name, value))


def _run_with(experiment: Experiment, name: str, value: Any) -> Experiment:
    match name:
        case "p":
            return experiment.with_p(value)
        case "p_path":
            return replace(experiment, p_path=_norm_flag(experiment, name, value))
        case "method":
            if _word(name, value) != "auto":
                method_named(value)
            return experiment if value == experiment.method else experiment.with_method(value)
        case "start":
            n = experiment.problem.n
            start = as_vector(name, value, n, f"the problem has {n} variables")
            return replace(experiment, start=tuple(start.tolist()))
    if not isinstance(value, dict):
        raise ProblemError('options must be a table, such as { variant = "paper" }.')
    if experiment.method == "auto":
        raise ProblemError("Options belong to a method, so name one.")
    for option, chosen in value.items():
        experiment = experiment.with_option(option, chosen)
    return experiment


def _word(name: str, value: Any) -> str:
    if not isinstance(value, str):
        raise ProblemError(f"{name} must be a name in quotes, not {value!r}.")
    return value


def _norm_flag(experiment: Experiment, name: str, value: Any) -> bool:
    flag = as_flag(name, value)
    if flag and not isinstance(experiment.problem, Fit | MinNorm):
        raise ProblemError(f"{name} applies only to a fit or a least norm problem.")
    return flag
