"""One person's way through the lessons: where they are, and what they did on each screen."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from ldlab import runs
from ldlab.experiment import Experiment
from ldlab.lessons.model import Lesson, Screen
from ldlab.lessons.pictures import still, view_for, views_for
from ldlab.lessons.settings import Setup, at_line
from ldlab.workspace import Workspace
from solvers import ProblemError, Result


class Visit:
    """A screen as it stands: its question open or answered, its picture perhaps dragged."""

    def __init__(self, screen: Screen) -> None:
        """Runs what the screen needs, and raises ProblemError for what only a run can show."""
        _check(screen)
        self.screen = screen
        self.reset()

    def reset(self) -> None:
        self.asking = self.screen.question is not None
        self.guess: int | None = None
        self._show(self.screen.setup)

    def reveal(self) -> None:
        if self.screen.question:
            self.asking = False
            self._show(self.screen.question.setup)

    def _show(self, setup: Setup) -> None:
        self.setup = setup
        self.space = Workspace(setup.experiment, setup.view, setup.step)

    @property
    def is_touched(self) -> bool:
        answered = self.screen.question is not None and not self.asking
        return answered or self.space.experiment != self.setup.experiment

    @property
    def is_still(self) -> bool:
        return self.asking or self.setup.show in ("step", "solution")

    @property
    def can_drag(self) -> bool:
        return self.screen.task is not None and not self.asking

    @property
    def experiment(self) -> Experiment:
        """What the picture shows, even in the middle of a drag."""
        return self.space.live or self.space.experiment

    def run(self, experiment: Experiment) -> runs.Outcome:
        return runs.live_outcome(experiment) if self.space.live else runs.outcome(experiment)

    def still(self) -> str:
        # The workspace knows the view in which a drag began, and a new verdict must not change it.
        setup = replace(self.setup, view=self.space.view)
        return still(setup, self.experiment, self.run(self.experiment).result, self.asking)


@dataclass
class Bookmark:
    name: str
    number: int
    """The screen, counted from 1."""
    note: str = ""
    """Why the address could not be followed."""
    _visits: dict[tuple[str, int], Visit] = field(default_factory=dict)

    @classmethod
    def at_address(cls, query: Mapping[str, str], lessons: Mapping[str, Lesson]) -> Self:
        number = query.get("screen", "")
        number = number if number.isdecimal() and len(number) < 10 else "1"
        return cls(query.get("lesson", next(iter(lessons))), int(number))

    def lesson(self, lessons: Mapping[str, Lesson]) -> Lesson:
        """The open lesson. Files change, so the bookmark first moves to a screen that exists."""
        if self.name not in lessons:
            missing = self.name[:60]
            self.turn_to(next(iter(lessons)), 1)
            self.note = f"There is no lesson {missing!r}, so this is the first one."
        self.number = min(max(self.number, 1), len(lessons[self.name].screens))
        return lessons[self.name]

    def turn_to(self, name: str, number: int) -> None:
        self.name, self.number, self.note = name, number, ""

    def visit(self, lesson: Lesson) -> Visit:
        key, screen = (self.name, self.number), lesson.screens[self.number - 1]
        if key not in self._visits or self._visits[key].screen is not screen:
            self._visits[key] = Visit(screen)
        return self._visits[key]


def _check(screen: Screen) -> None:
    setup, question = screen.setup, screen.question
    result = _checked_run(setup, screen.line)
    for passage in (screen.text, *((question.text, *question.choices) if question else ())):
        passage.check(setup.experiment)
    if question:
        setup = question.setup
        result = _checked_run(setup, screen.line)
        question.answer.check(setup.experiment)
    if screen.task:
        screen.task.check(setup.experiment)
        view = view_for(setup, setup.experiment, result)
        if not any(panel.handles for panel in view.draw().panels):
            cause = f"The screen has a Drag, but nothing in the view {view.name!r} can be dragged."
            raise ProblemError(cause, setup.lines.get("view", screen.line))


def _checked_run(setup: Setup, line: int) -> Result:
    experiment = setup.experiment
    if reason := experiment.objection:
        raise ProblemError(f"{experiment.method} {reason}.", setup.lines.get("method", line))
    with at_line(line):
        done = runs.outcome(experiment)
    if done.notes:
        raise ProblemError(done.notes[0], setup.lines.get("start", line))
    names = [view.name for view in views_for(setup, experiment, done.result)]
    if "view" in setup.lines and setup.view not in names:
        cause = f"There is no view {setup.view!r} here. The views are {', '.join(names)}."
        raise ProblemError(cause, setup.lines["view"])
    return done.result
