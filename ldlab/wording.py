"""Numbers as people read them."""

import math
from typing import Any

import numpy as np

_MOST_ENTRIES = 5


def number_text(value: float, digits: int = 7) -> str:
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    return (f"{mantissa}e{int(exponent)}" if exponent else mantissa).replace("-", "−")


def value_text(value: Any) -> str:
    """A number, a flag, a word or a vector, short enough for one line."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if np.ndim(value) == 0:
        return number_text(float(value))
    entries = np.ravel(value)
    digits = 6 if len(entries) <= 2 else 4 if len(entries) == 3 else 3
    texts = [
        str(entry) if isinstance(entry, str) else number_text(float(entry), digits)
        for entry in entries[:_MOST_ENTRIES]
    ]
    more = ", …" if len(entries) > _MOST_ENTRIES else ""
    return f"({', '.join(texts)}{more})" if texts else "none"
