"""A result as strict JSON, in which a number that is not finite is null."""

import json
import math
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from solvers import Result


def result_json(result: Result, certificate: bool = False, **more: Any) -> str:
    names = ("status", "objective", "x", "gap", "iterations")
    data = {name: getattr(result, name) for name in names} | {"names": result.problem.names}
    data |= {
        name: getattr(result, name) for name in ("method", "seconds", "interrupted", "message")
    }
    if certificate:
        data["certificate"] = result.certificate
    return json.dumps(_plain(data | more), allow_nan=False)


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
