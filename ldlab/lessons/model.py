"""What a lesson is made of."""

from dataclasses import dataclass

from ldlab.lessons.passages import Passage
from ldlab.lessons.settings import Setup


@dataclass(frozen=True, eq=False)
class Question:
    text: Passage
    choices: tuple[Passage, ...]
    right: tuple[int, ...]
    """The places of the choices that are ticked."""
    answer: Passage
    setup: Setup
    """What is shown once the answer is."""


@dataclass(frozen=True, eq=False)
class Screen:
    title: str
    line: int
    setup: Setup
    text: Passage
    question: Question | None
    task: Passage | None
    """What to drag. Only a screen with a task has handles, so other texts stay true."""


@dataclass(frozen=True, eq=False)
class Lesson:
    file: str
    title: str
    screens: tuple[Screen, ...]
