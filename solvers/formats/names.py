"""Names of variables: their order, and the words that could be taken two ways."""

import json
import re
from collections.abc import Iterable, Sequence

from solvers.formats.objectives import is_phrase_word
from solvers.formats.tokens import Cursor, is_plain_name

SHORT_NAME = r"[^\W\d_][0-9]*"
"""A letter with an optional number: x, y2."""


def natural_order(names: Iterable[str]) -> list[str]:
    """x, y, z; x1, x2, x10."""

    def key(name: str) -> tuple[list[str | tuple[int, str]], str]:
        parts = re.split(r"0*([0-9]+)", name.casefold())
        return [(len(part), part) if k % 2 else part for k, part in enumerate(parts)], name

    return sorted(names, key=key)


def product_words(statements: Sequence[Cursor]) -> dict[str, tuple[str, str]]:
    """Words such as xy and x1x2 whose two halves are variables too, with those halves."""
    spelled = {
        token.text: token.value
        for cursor in statements
        for token, following in zip(cursor.tokens, cursor.tokens[1:], strict=False)
        if token.kind == "name" and following.kind != ":"
    }
    names = set(spelled.values())
    halves = {text: _halves(name, names) for text, name in spelled.items() if text[0] != '"'}
    return {text: pair for text, pair in halves.items() if pair}


def _halves(word: str, names: set[str]) -> tuple[str, str] | None:
    match = re.fullmatch(f"({SHORT_NAME})({SHORT_NAME})", re.sub(r"_(?=[0-9])", "", word))
    if match and match[1] != match[2] and {match[1], match[2]} <= names:
        return match[1], match[2]
    return None


def family(word: str, names: Iterable[str]) -> list[str]:
    """The numbered variables for which x, x_i or x_j may stand: x1, x2, ..."""
    match = re.fullmatch(r"([^\W\d_])(?:_?[ijk]|_ij)?", word)
    return [name for name in names if re.fullmatch(f"{match[1]}[0-9]+", name)] if match else []


def distinct(names: Iterable[str]) -> list[str]:
    """The names, with a number added to each repeat."""
    names = list(names)
    taken, counts = set(names), dict.fromkeys(names, 0)
    for index, name in enumerate(names):
        counts[name] += 1
        if counts[name] > 1:
            while f"{name} ({counts[name]})" in taken:
                counts[name] += 1
            names[index] = f"{name} ({counts[name]})"
            taken.add(names[index])
    return names


def quoted(name: str) -> str:
    return json.dumps(name, ensure_ascii=not name.isprintable())


def typed_names(names: Sequence[str]) -> list[str]:
    """Each variable as it must be typed: in quotes if it would otherwise read as something else."""
    known = set(names)
    return [
        name
        if is_plain_name(name) and not (is_phrase_word(name) or _halves(name, known))
        else quoted(name)
        for name in names
    ]
