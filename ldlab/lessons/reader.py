"""Reading a lesson's Markdown. docs/lessons.md describes the format, which is a stored one."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ldlab.experiment import Experiment
from ldlab.lessons.model import Lesson, Question, Screen
from ldlab.lessons.passages import read_passage
from ldlab.lessons.settings import (
    SCREEN_SETTINGS,
    Settings,
    Setup,
    at_line,
    check_names,
    read_settings,
)
from solvers import ProblemError

FORMAT = 1

_HEADING = re.compile(r"(#{1,3})[ \t]+(\S.*)")
_FENCE = re.compile(r"(`{3,}|~{3,})([^`]*)")
_CHOICE = re.compile(r"[-*+] \[([ xX])\] (.*)")
_OWN_PLACE = re.compile(r"^Line \d+(?:, column (\d+))?: ")
_BLOCK = re.compile(r"settings|problem(?: \S+)?")
_PARTS = ("predict", "reveal", "drag")

_Lines = list[tuple[int, str]]
_Named = dict[str, Experiment]


@dataclass
class _Section:
    """A heading, and what stands under it up to the next."""

    level: int
    title: str
    line: int
    lines: _Lines = field(default_factory=list)
    blocks: dict[str, tuple[int, str]] = field(default_factory=dict)
    """The first line and the text of its "settings", "problem" and each "problem NAME"."""

    def settings(self, allowed: tuple[str, ...] | None) -> Settings:
        line, text = self.blocks.get("settings", (0, ""))
        return read_settings(text, line, allowed)


def read_lesson(text: str, file: str) -> Lesson:
    """A fault is a ProblemError with its `line`."""
    sections = _sections(text)
    title, named = _opening(sections)
    groups: list[list[_Section]] = []
    for section in sections:
        for kind, (line, _) in section.blocks.items():
            if kind.startswith("problem "):
                raise ProblemError("A named problem belongs under the lesson's # title.", line - 1)
        if section.level == 2:
            groups.append([section])
        elif section.level == 3 and groups:
            groups[-1].append(section)
        else:
            raise ProblemError("A screen must begin here, with ## and its title.", section.line)
    if not groups:
        raise ProblemError("The lesson has no screen. Each begins with ## and its title.", 1)
    screens, problem = [], None
    for head, *parts in groups:
        problem = _problem(head, problem)
        screens.append(_screen(head, parts, problem, named))
    return Lesson(file, title, tuple(screens))


def _sections(text: str) -> Iterator[_Section]:
    """One at a time, so that the format is known before the rest is judged by it."""
    section = _Section(0, "", 1)
    lines = enumerate(re.split(r"\r\n?|\n", text), 1)
    for number, line in lines:
        if heading := _HEADING.fullmatch(line.strip()):
            yield section
            section = _Section(len(heading[1]), heading[2], number)
        elif fence := _FENCE.fullmatch(line.strip()):
            *inside, closing = _fenced(lines, fence[1], number)
            kind = " ".join(fence[2].split())
            if kind in section.blocks:
                raise ProblemError(f"This is a second {kind} block under one heading.", number)
            if _BLOCK.fullmatch(kind):
                section.blocks[kind] = number + 1, "\n".join(words for _, words in inside)
            else:
                section.lines += [(number, line), *inside, closing]
        else:
            section.lines.append((number, line))
    yield section


def _fenced(lines: Iterator[tuple[int, str]], fence: str, opening: int) -> _Lines:
    inside = []
    for number, line in lines:
        inside.append((number, line))
        if line.strip().startswith(fence):
            if line.strip().strip(fence[0]):
                break
            return inside
    raise ProblemError(f"This block is not closed with {fence}.", opening)


def _opening(sections: Iterator[_Section]) -> tuple[str, _Named]:
    before, head = next(sections), next(sections, None)
    if head is None or head.level != 1:
        raise ProblemError("A lesson begins with # and its title.", head.line if head else 1)
    settings = head.settings(None)
    version = settings.values.get("format", 1)
    if type(version) is not int or not 1 <= version <= FORMAT:
        cause = f"The lesson is in format {version!r}, and this version reads format {FORMAT}."
        raise ProblemError(cause, settings.lines["format"])
    check_names(settings, ("format",))
    if before.blocks or "problem" in head.blocks:
        line, _ = next(iter(before.blocks.values()), None) or head.blocks["problem"]
        raise ProblemError("This block belongs under a screen's ## title.", line - 1)
    typed = {kind: block for kind, block in head.blocks.items() if kind != "settings"}
    return head.title, {kind.split()[1]: _typed(*block) for kind, block in typed.items()}


def _problem(section: _Section, before: Setup | None) -> Setup:
    """The problem that the section types or names, or else the one before."""
    settings = section.settings(SCREEN_SETTINGS)
    if "problem" not in section.blocks:
        if "example" in settings.values:
            with at_line(settings.lines["example"]):
                return Setup.of_example(settings.values["example"])
        if before is None:
            cause = 'The first screen needs a problem block, or a setting example = "NAME".'
            raise ProblemError(cause, section.line)
        return before
    if "example" in settings.values:
        cause = "Name an example or type a problem, but not both."
        raise ProblemError(cause, settings.lines["example"])
    return Setup(_typed(*section.blocks["problem"]))


def _typed(line: int, text: str) -> Experiment:
    experiment = Experiment(text)
    try:
        experiment.reading  # noqa: B018
    except ProblemError as error:
        cause = _OWN_PLACE.sub(lambda at: f"Column {at[1]}: " if at[1] else "", str(error))
        raise ProblemError(cause, line + (error.line or 1) - 1) from None
    return experiment


def _screen(head: _Section, sections: list[_Section], problem: Setup, named: _Named) -> Screen:
    parts: dict[str, _Section] = {}
    for section in sections:
        name = section.title.lower()
        if name not in _PARTS:
            cause = f"Unknown part {section.title!r}. A screen can have Predict, Reveal and Drag."
            raise ProblemError(cause, section.line)
        if name in parts:
            raise ProblemError(f"This screen has a {section.title} already.", section.line)
        if section.blocks and name != "reveal":
            line, _ = next(iter(section.blocks.values()))
            raise ProblemError("This block belongs under the ## title or under Reveal.", line - 1)
        parts[name] = section
    setup = problem.changed(head.settings(SCREEN_SETTINGS))
    task = read_passage(parts["drag"].lines, named) if "drag" in parts else None
    question = _question(parts.get("predict"), parts.get("reveal"), setup, named)
    return Screen(head.title, head.line, setup, read_passage(head.lines, named), question, task)


def _question(
    predict: _Section | None, reveal: _Section | None, asked: Setup, named: _Named
) -> Question | None:
    if predict is None or reveal is None:
        if alone := predict or reveal:
            raise ProblemError("Predict and Reveal come as a pair, and one is missing.", alone.line)
        return None
    ticks = {number: _CHOICE.fullmatch(line.strip()) for number, line in predict.lines}
    choices = [(number, tick) for number, tick in ticks.items() if tick]
    return Question(
        read_passage([line for line in predict.lines if not ticks[line[0]]], named),
        tuple(read_passage([(number, tick[2])], named) for number, tick in choices),
        tuple(place for place, (_, tick) in enumerate(choices) if tick[1] != " "),
        read_passage(reveal.lines, named),
        _problem(reveal, asked).changed(reveal.settings(SCREEN_SETTINGS)),
    )
