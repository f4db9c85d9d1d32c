"""Finding the lessons: a lecturer's own, from the folder that LDLAB_LESSONS names, then ours."""

import os
import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from ldlab.lessons.model import Lesson
from ldlab.lessons.reader import read_lesson
from solvers import ProblemError

_MOST_BYTES = 200_000
# A number in front of a file's name sets its place, and can change without breaking links.
_NUMBERED = re.compile(r"(\d+)[-_. ]+(.+)")


@dataclass(frozen=True)
class Shelf:
    lessons: dict[str, Lesson]
    """By the name that stands in the address."""
    faults: list[str]
    """A message for each file that could not be read."""


def shelf() -> Shelf:
    """The folder as it is now, so that a lecturer sees an edit without a restart."""
    own = os.environ.get("LDLAB_LESSONS")
    found = _folder(Path(own).expanduser()) if own else Shelf({}, [])
    built_in = _folder(Path(__file__).parent)
    rest = {name: each for name, each in built_in.lessons.items() if name not in found.lessons}
    return Shelf(found.lessons | rest, found.faults + built_in.faults)


def fault_text(file: str, error: ProblemError) -> str:
    return f"{file}, line {error.line}: {error}" if error.line else f"{file}: {error}"


def _folder(folder: Path) -> Shelf:
    try:
        paths = [path for path in folder.iterdir() if path.suffix.lower() == ".md"]
    except OSError as error:
        return Shelf({}, [f"LDLAB_LESSONS names {folder}, which cannot be read: {error.strerror}."])
    found = Shelf({}, [])
    for path in sorted((path for path in paths if not path.name.startswith(".")), key=_place):
        name, read = _place(path)[1], _file(path)
        if isinstance(read, str):
            found.faults.append(read)
        elif name in found.lessons:
            other = found.lessons[name].file
            found.faults.append(f"{path.name}: {other} has the name {name!r} already.")
        else:
            found.lessons[name] = read
    return found


def _place(path: Path) -> tuple[float, str]:
    numbered = _NUMBERED.fullmatch(path.stem)
    return (int(numbered[1]), numbered[2]) if numbered else (float("inf"), path.stem)


def _file(path: Path) -> Lesson | str:
    try:
        with path.open("rb") as file:
            return _lesson(file.read(_MOST_BYTES + 1), path.name)
    except OSError as error:
        return f"{path.name}: It cannot be read: {error.strerror}."


@lru_cache(maxsize=256)
def _lesson(data: bytes, file: str) -> Lesson | str:
    if len(data) > _MOST_BYTES:
        return f"{file}: A lesson may have at most {_MOST_BYTES:,} bytes."
    try:
        return read_lesson(data.decode("utf-8-sig"), file)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        return fault_text(file, ProblemError("This is not UTF-8. Save the file as UTF-8.", line))
    except ProblemError as error:
        return fault_text(file, error)
