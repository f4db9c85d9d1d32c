"""The limits that whoever hosts the app can set, through the environment."""

import os


def _setting(name: str, default: float) -> float:
    text = os.environ.get(name, "")
    try:
        value = float(text or default)
    except ValueError:
        value = 0.0
    if not 0 < value < float("inf"):
        raise SystemExit(f"{name} must be a number above 0, not {text!r}.")
    return value


MAX_SECONDS = _setting("LDLAB_MAX_SECONDS", 300)
"""The longest time limit that the Solve page accepts."""
MAX_SOLVES = max(int(_setting("LDLAB_MAX_SOLVES", 2)), 1)
"""How many full-size solves run at once. Others wait their turn."""
MAX_ENTRIES = int(_setting("LDLAB_MAX_ENTRIES", 40_000_000))
"""The most numbers in a generated problem."""
CACHE_BYTES = int(_setting("LDLAB_CACHE_MB", 240) * 2**20)
"""The memory for finished runs and their drawings, which all sessions share."""
THREADS = max(int(_setting("LDLAB_THREADS", max((os.cpu_count() or 2) // 2, 1))), 1)
"""The most threads for linear algebra. The other cores are left for answering pages."""
