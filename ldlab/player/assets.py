"""The player's script and style, and the copy of Plotly that it draws with."""

import re
from functools import cache
from importlib import metadata, util
from pathlib import Path

_FOLDER = Path(__file__).parent
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export (?!default)", re.MULTILINE)


@cache
def plotly_route(base: str) -> str:
    """Where the app serves Plotly. The version in it lets browsers keep the file for good."""
    parts = [base.strip("/"), "player", f"plotly-{metadata.version('plotly')}.min.js"]
    return "/" + "/".join(filter(None, parts))


def plotly_path() -> Path:
    """The plotly.js inside the plotly package, found without importing that."""
    spec = util.find_spec("plotly")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"


@cache
def style() -> str:
    return (_FOLDER / "player.css").read_text(encoding="utf-8")


@cache
def script(entry: str) -> str:
    """A module of js/ with those it imports, as one text that a single HTML file can hold.

    The modules then share one scope, so their top-level names must differ.
    """
    texts: dict[str, str] = {}

    def include(name: str) -> None:
        source = (_FOLDER / "js" / name).read_text(encoding="utf-8")
        for needed in _IMPORT.findall(source):
            if needed not in texts:
                include(needed)
        texts[name] = _EXPORT.sub("", _IMPORT.sub("", source))

    include(entry)
    return "\n".join(texts.values())
