"""What comes along with a problem pasted from notes, and must not pass for mathematics."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from solvers.formats.tokens import RELATIONS, Token

_OPENERS = ("where", "with", "given")


def without_prose(statements: list[list[Token]], notes: list[str]) -> list[list[Token]]:
    """Without the numbers of a list, "Objective:", "where", and a closing "end"."""
    numbers = [int(s[0].text[:-1]) for s in statements if _has_list_point(s)]
    # 2. x is twice x, unless the lines count up.
    is_list = len(numbers) > 1 and all(after == before + 1 for before, after in pairwise(numbers))
    kept = []
    for tokens in statements:
        if _has_list_point(tokens) and not is_list:
            notes.append(f"Line {tokens[0].line}: {tokens[0].text} is read as a coefficient.")
        elif _has_list_point(tokens):
            tokens = tokens[1:]
            notes.append("The numbers 1., 2., … that begin the lines are read as those of a list.")
        elif tokens[0].text.isdecimal() and tokens[1].kind == ")" and len(tokens) > 3:
            tokens = tokens[2:]
        kept.append(tokens[_opening_words(tokens) :])
    if len(kept) > 1 and [token.text.lower() for token in kept[-1][:-1]] == ["end"]:
        kept.pop()
    return kept


def doubts(tokens: list[Token]) -> Iterator[str]:
    """Notes on numbers and words that may not mean what they are read as."""
    names = Counter(token.value for token in tokens if token.kind == "name")
    for k, token in enumerate(tokens):
        if token.kind != "number":
            continue
        rest = tokens[k + 1 : k + 5]
        if rest[0].text == "," and rest[1].kind == "number" and rest[1].column == token.end + 1:
            raise rest[0].error(
                f"expected a decimal point and no thousands separator in {token.text},"
                f"{rest[1].text[:40]}; between two relations, put a blank after the comma."
            )
        tail = re.match(r"[0-9.]*([eE][0-9]*)", token.text)
        if tail and tail[1] in names:
            yield (
                f"Line {token.line}: {token.text} is read as one number; for a multiple of "
                f"{tail[1]}, put a blank before {tail[1]}."
            )
        word = rest[1] if rest[0].kind in ("(", "[") else rest[0]
        is_lone_word = word.kind == "name" and word.text[1:].isalpha() and names[word.value] == 1
        if is_lone_word and tokens[k - 1].kind in RELATIONS and word.column > token.end:
            yield (
                f"Line {word.line}: {word.text} is read as a variable; if it is a unit or a "
                "remark, put # before it."
            )


def _has_list_point(tokens: list[Token]) -> bool:
    first, second = tokens[:2]
    is_apart = second.column > first.end and second.kind not in (*RELATIONS, "*", "/", "end")
    return is_apart and bool(re.fullmatch(r"[0-9]{1,4}\.", first.text))


def _opening_words(tokens: list[Token]) -> int:
    kinds = [token.kind for token in tokens[:4]]
    for count in (1, 2):
        if kinds[: count + 2] in (["name"] * count + [":", keyword] for keyword in ("min", "max")):
            return count + 1
    return int(tokens[0].text.lower() in _OPENERS and kinds[1] in ("name", "number"))
