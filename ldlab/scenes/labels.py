"""Numbers and constraints in a few characters."""

from collections.abc import Sequence

import numpy as np

from ldlab.scenes.model import literal
from ldlab.wording import number_text
from solvers.arrays import Array

_LONGEST = 28
_MOST_TERMS = 8


def number(value: float, digits: int = 4) -> str:
    """Rounded to a few digits, but under a million never with an exponent above 0."""
    rounded = float(f"{value:.{digits}g}")
    return number_text(rounded, max(digits, 6))


def combination(row: Array, names: Sequence[str]) -> str:
    """A sum such as "x − 2y". A long one is cut short."""
    text, used = "", np.flatnonzero(row)
    is_long = len(used) > _MOST_TERMS
    for j in used[:3] if is_long else used:
        size, name = number(abs(row[j]), 3), literal(names[j])
        gap = " " if "e" in size or len(name.rstrip("0123456789_")) > 1 else ""
        term = name if size == "1" else size + gap + name
        sign = ("−", "")[int(row[j] > 0)] if not text else (" − ", " + ")[int(row[j] > 0)]
        text += sign + term
    return f"{text} + …" if is_long else text or "0"


def relation(row: Array, right: float, names: Sequence[str], equal: bool = False) -> str:
    """row·x ≤ right, or = right, turned round if that leaves fewer minus signs."""
    signs = np.sign(row[row != 0])
    votes = signs.sum() + 0.9 * np.sign(right) + 0.05 * signs[:1].sum()
    turned = (signs < 0).any() and (votes < 0 or (signs < 0).all())
    if turned:
        row, right = -row, -right
    sense = "=" if equal else "≥" if turned else "≤"
    return f"{combination(row, names)} {sense} {number(right)}"


def short(text: str, otherwise: str) -> str:
    """The text if it fits along a line, and is whole."""
    return text if len(text) <= _LONGEST and "…" not in text else otherwise
