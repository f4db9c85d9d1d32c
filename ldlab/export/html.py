"""The whole player as one HTML file that works offline."""

from html import escape
from typing import Any

from ldlab.player import assets
from ldlab.player.payload import payload, to_json
from ldlab.player.story import story_of
from ldlab.scenes.catalogue import views
from ldlab.scenes.run import DEFAULT_PLANE, Plane
from solvers import ProblemError, Result

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>body {{ margin: 12px; font-family: system-ui, sans-serif; }}
{style}</style>
</head>
<body>
<script type="application/json" id="run">{data}</script>
<script>{plotly}</script>
<script type="module">{script}
new Player(document.body, window.Plotly).load(JSON.parse(document.getElementById("run").text));
</script>
</body>
</html>
"""


def page(
    result: Result, plane: Plane = DEFAULT_PLANE, p_path: bool = False, view: str | None = None
) -> str:
    """The player for a recorded run, with all its views, opening on `view`."""
    if not isinstance(result, Result):
        raise ProblemError(f"Expected the result of solve, not {type(result).__name__}.")
    if not result.steps:
        raise ProblemError("This result has no steps to show; solve with record=True.")
    return page_of(payload(story_of(result), views(result, plane, p_path)) | {"view": view})


def page_of(data: dict[str, Any]) -> str:
    return _PAGE.format(
        title=escape(f"{data['title']} – Least Distance Lab"),
        style=assets.style(),
        data=to_json(data),
        plotly=assets.plotly_path().read_text(encoding="utf-8"),
        script=assets.script("player.js"),
    )
