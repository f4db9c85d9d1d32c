"""The player in a notebook."""

from collections.abc import Mapping
from html import escape
from typing import Any

from ldlab.compare.bench import Trial
from ldlab.compare.drawings import race_payload
from ldlab.export.html import page, page_of
from solvers import ProblemError, Result


class NotebookPlayer:
    """The exported page in a frame, so that it needs no server and survives in a saved notebook."""

    def __init__(self, result: Result | Mapping[Any, Result], height: int) -> None:
        self._page = _race_page(result) if isinstance(result, Mapping) else page(result)
        self._height = int(height)

    def _repr_html_(self) -> str:
        style = f"width: 100%; height: {self._height}px; border: 0"
        source = escape(self._page)
        return f'<iframe title="Least Distance Lab" style="{style}" srcdoc="{source}"></iframe>'

    def __repr__(self) -> str:
        return "<Least Distance Lab player: it shows in a notebook>"


def _race_page(results: Mapping[Any, Result]) -> str:
    if len({id(getattr(result, "problem", None)) for result in results.values()}) != 1:
        raise ProblemError("A race is shown for one or more runs of one and the same problem.")
    trials = {str(label): Trial(result) for label, result in results.items()}
    return page_of(race_payload(trials))
