"""What the Least Distance Lab app is made of. Only `view` is for use from outside."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ldlab.export.notebook import NotebookPlayer
    from solvers import Result

__all__ = ["view"]


def view(result: "Result | Mapping[Any, Result]", height: int = 640) -> "NotebookPlayer":
    """The player for a recorded run or a race, to show as the value of a notebook's cell."""
    # Imported here so that the command line starts without the scenes.
    from ldlab.export.notebook import NotebookPlayer

    return NotebookPlayer(result, height)
