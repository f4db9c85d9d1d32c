"""One person's experiment as they work on it: its history, what they are typing, what they drag."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self
from uuid import uuid4

from ldlab import links
from ldlab.experiment import Experiment
from solvers import ProblemError
from solvers.examples import example_card

OPENING_EXAMPLE = "barrodale-young"
_MOST_UNDOS = 50


@dataclass(frozen=True)
class Draft:
    """What was typed into a field and refused."""

    typed: Any
    error: ProblemError


class Workspace:
    def __init__(self, experiment: Experiment, view: str | None = None, step: int = 0) -> None:
        self.experiment = experiment
        self.view = view
        self.step = step
        """Where the player goes at the next cue; −1 is the end."""
        self.around = step if step > 0 else None
        """The step near which a thinned run is shown in full."""
        self.subject = self.cue = uuid4().hex
        """A new subject makes the player forget its zoom, and a new cue sends it to `step`."""
        self.drafts: dict[str, Draft] = {}
        self.live: Experiment | None = None
        """The experiment under a handle that has not been let go."""
        self.dragged = False
        """Whether the last change was a drag, whose ghost is then on show."""
        self.ack = 0
        """The number of the player's last request."""
        self._history: deque[tuple[Experiment, str | None, dict[str, Draft]]]
        self._history = deque(maxlen=_MOST_UNDOS)

    @classmethod
    def of_example(cls, name: str) -> Self:
        return cls(Experiment.of_example(name), example_card(name).view)

    @classmethod
    def at_address(cls, query: Mapping[str, str]) -> Self:
        """What an address asks for. If it cannot be had, the draft named "address" says why."""
        try:
            if "link" in query:
                opened = cls(links.decoded(query["link"]))
            else:
                opened = cls.of_example(query.get("example", OPENING_EXAMPLE))
        except ProblemError as error:
            opened = cls.of_example(OPENING_EXAMPLE)
            opened.drafts["address"] = Draft(None, error)
            return opened
        step = query.get("step", "")
        step = step if step.isdecimal() and len(step) < 10 else "0"
        return cls(opened.experiment, query.get("view", opened.view), int(step))

    def open(self, experiment: Experiment, view: str | None = None, step: int = 0) -> None:
        """Turn to another problem."""
        self._remember()
        self.experiment, self.view, self.drafts = experiment, view, {}
        self._start_over(new_subject=True, step=step)

    def carry_on(self, other: "Workspace") -> None:
        """Turn to another workspace's experiment, at the step that its player is on."""
        self.open(other.experiment, other.view, other.step)
        # Only the browser knows that step, and finds it by the first part of the cue.
        self.around, self.cue = other.around, f"{other.cue}/{self.cue}"

    def open_example(self, name: str) -> None:
        self.open(Experiment.of_example(name), example_card(name).view)

    def edit(self, field: str, typed: Any, change: Callable[[Experiment], Experiment]) -> None:
        """Apply what was typed into a field, or keep it as a draft with the reason it fails."""
        old = self.experiment
        try:
            new = change(old)
        except ProblemError as error:
            self.drafts[field] = Draft(typed, error.with_traceback(None))
            return
        self.drafts.pop(field, None)
        self.drafts.pop("address", None)
        if new == old:
            return
        self._remember()
        self.experiment = new
        if field in ("text", "grid", "upload"):
            # A draft of the text would now hide the problem that is on show.
            self.drafts.pop("text", None)
            self.drafts.pop("grid", None)
        if new.method != old.method or new.problem.kind != old.problem.kind:
            self.view = None
        if field in ("p", "picture"):
            # The player stays where it is, so that the same step is seen to change.
            self.dragged, self.live = False, None
        else:
            self._start_over(new_subject=new.text != old.text)

    @property
    def can_undo(self) -> bool:
        return bool(self._history)

    def undo(self) -> None:
        if not self._history:
            return
        was_drag = self.dragged
        self.experiment, self.view, self.drafts = self._history.pop()
        self._start_over(new_subject=True, step=-1 if was_drag else 0)

    def take(self, request: Mapping[str, Any]) -> None:
        """Act on what the player asks for: a view, every step near one, or a drag."""
        self.ack = request.get("seq", 0)
        if isinstance(view := request.get("view"), str):
            self.view = view
        if isinstance(around := request.get("around"), int):
            self.around = around
        if isinstance(move := request.get("move"), Mapping):
            self._drag(move, final=bool(request.get("final")))

    def _drag(self, move: Mapping[str, Any], final: bool) -> None:
        try:
            self.live = self.experiment.after(move)
        except ProblemError:
            # The handle is somewhere that makes no problem, so the last good place stands.
            self.live = self.live or self.experiment
        self.dragged = True
        if final:
            if replace(self.live, example=self.experiment.example) != self.experiment:
                self._remember()
                self.experiment = self.live
            self.live = None
            self.drafts.pop("start", None)

    def _remember(self) -> None:
        self._history.append((self.experiment, self.view, dict(self.drafts)))

    def _start_over(self, new_subject: bool, step: int = 0) -> None:
        self.step, self.around, self.live, self.dragged = step, None, None, False
        self.cue = uuid4().hex
        if new_subject:
            self.subject = self.cue
