"""Share links: a whole experiment in an address, so that no server has to remember it.

The `link` parameter is the format version, a full stop, and the experiment as JSON, compressed
with zlib and written in URL-safe base64 without padding.
"""

import base64
import json
import math
import zlib
from typing import Any

from ldlab.experiment import Experiment, as_options
from ldlab.scenes.run import Plane
from solvers import ProblemError, example_names
from solvers.formats import limits

FORMAT = 1
LONGEST = 60_000
"""The server refuses an address of not much more than this."""

_DAMAGED = "This link is damaged or cut short"
_NUMBER = (int, float)


def encoded(experiment: Experiment) -> str | None:
    """The experiment as a link parameter, or None if that would be too long."""
    fields = {
        **vars(experiment),
        "options": dict(experiment.options),
        "plane": experiment.plane.kind,
        "variables": experiment.plane.variables,
    }
    packed = zlib.compress(json.dumps(fields, separators=(",", ":")).encode(), 9)
    link = f"{FORMAT}.{base64.urlsafe_b64encode(packed).decode().rstrip('=')}"
    return link if len(link) <= LONGEST else None


def decoded(link: str) -> Experiment:
    """The experiment in a link parameter. Its text has been read, and is a problem."""
    fields = _Fields(_unpacked(link))
    options = fields.get("options", dict, {})
    if not all(isinstance(value, str) or _is_number(value) for value in options.values()):
        raise ProblemError(f"{_DAMAGED}: its options are not numbers or words.")
    tol, max_iter = fields.get("tol", _NUMBER, 1e-8), fields.get("max_iter", int, None)
    if not 0 < tol < 1 or not 0 <= (max_iter or 0) < 2**53:
        raise ProblemError(f"{_DAMAGED}: its tolerance or iteration limit is out of range.")
    start, example = fields.numbers("start"), fields.get("example", str, "")
    experiment = Experiment(
        text=fields.get("text", str, ""),
        method=fields.get("method", str, "auto"),
        options=as_options(options),
        start=start and tuple(map(float, start)),
        tol=tol,
        max_iter=max_iter,
        plane=_plane(fields),
        p_path=fields.get("p_path", bool, False),
        example=example if example in example_names() else "",
    )
    if start and len(start) != experiment.problem.n:
        raise ProblemError(f"{_DAMAGED}: its start does not suit its problem.")
    if max(experiment.plane.variables or [0]) >= experiment.problem.n:
        raise ProblemError(f"{_DAMAGED}: its plane does not suit its problem.")
    return experiment


def _unpacked(link: str) -> dict[str, Any]:
    limits.check("characters in a link", len(link), LONGEST)
    version, _, body = link.partition(".")
    if version != str(FORMAT):
        if body and version.isascii() and version.isdigit() and len(version) < 4:
            raise ProblemError(
                f"This link is in format {version}, and this release reads format {FORMAT}."
            )
        raise ProblemError(f"{_DAMAGED}: it does not begin with a format version.")
    try:
        unpacker = zlib.decompressobj()
        data = unpacker.decompress(base64.urlsafe_b64decode(body + "=="), 2 * limits.TEXT_LENGTH)
        fields = json.loads(data) if unpacker.eof else None
    except (ValueError, zlib.error, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise ProblemError(f"{_DAMAGED}: it cannot be unpacked. Copy the whole address again.")
    return fields


def _is_number(value: Any) -> bool:
    return type(value) in _NUMBER and abs(value) < 1e308 and math.isfinite(value)


class _Fields:
    def __init__(self, fields: dict[str, Any]) -> None:
        self._fields = fields

    def get(self, name: str, kinds: type | tuple[type, ...], default: Any) -> Any:
        value = self._fields.get(name)
        if value is not None and not isinstance(value, kinds):
            raise ProblemError(f"{_DAMAGED}: its {name} is of the wrong type.")
        return default if value is None else value

    def numbers(self, name: str) -> tuple[float, ...] | None:
        values = self.get(name, list, [])
        if not all(map(_is_number, values)):
            raise ProblemError(f"{_DAMAGED}: its {name} is not a list of numbers.")
        return tuple(values) or None


def _plane(fields: _Fields) -> Plane:
    kind, pair = fields.get("plane", str, "slice"), fields.numbers("variables")
    if kind not in ("slice", "projection") or (pair and (len(pair) != 2 or min(pair) < 0)):
        raise ProblemError(f"{_DAMAGED}: its plane is not a slice or a projection.")
    return Plane(kind, (int(pair[0]), int(pair[1])) if pair else None)
