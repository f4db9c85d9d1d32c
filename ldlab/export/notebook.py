"""The player in a notebook."""

from html import escape

from ldlab.export.html import page
from solvers import Result


class NotebookPlayer:
    """The exported page in a frame, so that it needs no server and survives in a saved notebook."""

    def __init__(self, result: Result, height: int) -> None:
        self._page, self._height = page(result), int(height)

    def _repr_html_(self) -> str:
        style = f"width: 100%; height: {self._height}px; border: 0"
        source = escape(self._page)
        return f'<iframe title="Least Distance Lab" style="{style}" srcdoc="{source}"></iframe>'

    def __repr__(self) -> str:
        return "<Least Distance Lab player: it shows in a notebook>"
