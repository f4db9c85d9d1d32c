"""A lesson's text, with placeholders such as {{objective, p = 1}} for computed numbers."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ldlab import runs
from ldlab.experiment import Experiment
from ldlab.lessons.quantities import QUANTITIES, WITH_ENTRIES, Point, quantity, quantity_text
from ldlab.lessons.settings import (
    RUN_SETTINGS,
    Settings,
    Setup,
    at_line,
    check_names,
    read_settings,
)
from solvers import ProblemError

Runner = Callable[[Experiment], runs.Outcome]

# An inline table may end just before the closing braces.
_PLACEHOLDER = re.compile(r"\{\{((?:[^{}\n]|\{[^{}\n]*\})*)\}\}|\{\{")
_PARTS = re.compile(r"\s*(\w+)\s*(?:\[([^\]]*)\]\s*)?(?:,(.*))?")
_DIGITS = 3


@dataclass(frozen=True)
class Placeholder:
    name: str
    entry: str | None
    problem: Experiment | None
    """One of the lesson's named problems, to be asked in place of the one on show."""
    settings: Settings
    """How the run that is asked differs from that."""
    digits: int
    line: int

    def text(self, experiment: Experiment, run: Runner) -> str:
        with at_line(self.line):
            asked = Setup(self.problem or experiment, step=-1).changed(self.settings)
            done = run(asked.experiment)
            if done.notes and self.settings.values:
                # The number would be that of another run than the text says.
                raise ProblemError(done.notes[0])
            point = Point(done.result, None if asked.step < 0 else asked.step)
            return quantity_text(quantity(point, self.name, self.entry), self.digits)


@dataclass(frozen=True)
class Passage:
    parts: tuple[str | Placeholder, ...] = ()

    def filled(self, experiment: Experiment, run: Runner = runs.outcome) -> str:
        """The Markdown. A number that a drag has left without meaning is a dash."""

        def text(placeholder: Placeholder) -> str:
            try:
                return placeholder.text(experiment, run)
            except ProblemError:
                return "–"

        return "".join(part if isinstance(part, str) else text(part) for part in self.parts).strip()

    def check(self, experiment: Experiment) -> None:
        for part in self.parts:
            if isinstance(part, Placeholder):
                part.text(experiment, runs.outcome)


def read_passage(lines: list[tuple[int, str]], named: Mapping[str, Experiment]) -> Passage:
    """From lines with their numbers. `named` has the problems that placeholders may name."""
    parts: list[str | Placeholder] = []
    for number, line in lines:
        for place, piece in enumerate(_PLACEHOLDER.split(f"{line}\n")):
            with at_line(number):
                parts.append(_placeholder(piece, number, named) if place % 2 else piece)
    return Passage(tuple(parts))


def _placeholder(inside: str | None, line: int, named: Mapping[str, Experiment]) -> Placeholder:
    if inside is None:
        raise ProblemError("A placeholder opens with {{ and must close with }} on the same line.")
    parts = _PARTS.fullmatch(inside)
    if not parts:
        form = "{{objective}}, {{x[1]}} or {{objective, p = 1}}"
        raise ProblemError(f"Cannot read the placeholder {inside!r}. It should look like {form}.")
    name, entry, rest = parts.groups()
    if name not in QUANTITIES:
        raise ProblemError(f"Unknown quantity {name!r}. There are {', '.join(QUANTITIES)}.")
    if entry is not None and name not in WITH_ENTRIES:
        raise ProblemError(f"{name} is a single value, so it takes no [{entry}].")
    values = read_settings(f"given = {{{rest or ''}}}", line, ("given",)).values["given"]
    digits = values.pop("digits", _DIGITS)
    if type(digits) is not int or not 1 <= digits <= 15:
        raise ProblemError(f"digits must be a whole number from 1 to 15, not {digits!r}.")
    problem = values.pop("problem", None)
    if problem is not None and problem not in list(named):
        known = ", ".join(named) or "none"
        raise ProblemError(f"No problem is named {problem!r}. The lesson names {known}.")
    settings = Settings(values, dict.fromkeys(values, line))
    check_names(settings, (*RUN_SETTINGS, "problem", "digits"))
    return Placeholder(name, entry and entry.strip(), named.get(problem), settings, digits, line)
