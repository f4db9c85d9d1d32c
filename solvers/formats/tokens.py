"""Typed text as tokens. The many spellings of a sign or a name end here."""

import json
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from solvers.errors import ProblemError
from solvers.formats import limits

MINIMIZE = ("min", "minimize", "minimise")
MAXIMIZE = ("max", "maximize", "maximise")
FUNCTIONS = ("sqrt", "exp", "log", "ln", "sin", "cos", "tan", "abs")
RELATIONS = ("<=", ">=", "=")
BRACKETS = {"(": ")", "[": "]", "{": "}"}

# Each kind of token, with its spellings. Words match in any letter case.
_SPELLINGS = {
    "<=": r"<= =< ≤ ⩽ ≦ < ＜ \le \leq \leqslant \lt",
    ">=": r">= => ≥ ⩾ ≧ > ＞ \ge \geq \geqslant \gt",
    "=": "= == ＝",
    "!=": r"!= <> ≠ \ne \neq",
    "+": "+ ＋",
    "-": "- − – — ‐ ‑ －",
    "*": r"* × · ⋅ ∗ \cdot \times",
    "/": "/ ÷ ⁄ ∕",
    "^": "^ **",
    ",": ", and ，",
    ":": ":",
    "...": r"... … ⋯ \dots \ldots \cdots",
    "end": r"; \\",
    "root": r"√ \sqrt",
    "frac": r"\frac \dfrac \tfrac",
    "pi": r"pi π \pi",
    "inf": r"inf infinity ∞ \infty",
    "min": " ".join(MINIMIZE) + r" \min",
    "max": " ".join(MAXIMIZE) + r" \max",
    "subject to": "st",
    "variables": "variables",
    "free": "free unrestricted",
    "function": " ".join(FUNCTIONS),
    **{bracket: bracket for bracket in "()[]{}"},
}
_KINDS = {word: kind for kind, words in _SPELLINGS.items() for word in words.split()}

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_FRACTIONS = "¼-¾⅐-⅞"
_WORD_PART = rf"[^\W{_SUPERSCRIPTS}{_FRACTIONS}]"
_TOKEN = re.compile(
    rf"""
    (?P<skip> [\s&$\u200b-\u200f\u2060\ufeff\x1a•◦▪]+ | (?:\#|//|(?<!\S)%).*
        | \\(?:left|right|q?quad|text|mathrm)(?![a-z]) | \\[,;:!\ ] | \\(?:begin|end)\{{\w+\*?\}}
        | (?:for\s+(?:all|each|every)|∀|\\forall)\s*[ijk](?:\s*,\s*[ijk])?\s*$ )
    | (?P<such> \{{\s*(?:subject\s+to|s\.t\.)\s*\}}
        | (?:subject\s+to|such\s+that|s\.\ ?t)\b\.? | constraints(?=\s*:\s*$) )
    | (?P<number> (?:[0-9]+(?:\.(?!\.\.)[0-9]*)?|\.[0-9]+)(?:e[-+−]?[0-9]+)? )
    | (?P<fraction> [{_FRACTIONS}] )
    | (?P<power> ⁻?[{_SUPERSCRIPTS}]+ )
    | (?P<indexed> [^\W\d_](?:_\{{\w+\}} | \[[0-9]+\] | \([0-9]+\)) )
    | (?P<word> (?![\d_]){_WORD_PART}(?:{_WORD_PART}|[\u0300-\u036f])*['′]* )
    | (?P<quoted> "(?:[^"\\]|\\.)*+"? )
    | (?P<sign> \\[a-z]+ | \\\\ | \.\.\. | \*\* | [<>=!]= | =[<>] | <> | . )
    """,
    re.VERBOSE | re.IGNORECASE,
)
LINE_BREAK = re.compile(r"(\r\n|[\n\r\v\f\x85\u2028\u2029])")


class Token(NamedTuple):
    kind: str
    text: str
    """As typed."""
    line: int
    column: int
    value: str = ""
    """A name in its one spelling, or a number as Python writes it."""

    @property
    def end(self) -> int:
        return self.column + len(self.text)

    def error(self, message: str) -> ProblemError:
        return ProblemError(
            f"Line {self.line}, column {self.column}: {message}", self.line, self.column
        )

    def unexpected(self, expected: str) -> ProblemError:
        found = repr(self.text[:40]) if self.text else "the end of the line"
        return self.error(f"expected {expected}, but found {found}.")


def tokenize(text: str) -> list[Token]:
    """The tokens of a text. Each line closes with one of kind "end"."""
    if not isinstance(text, str):
        raise ProblemError(f"Expected the text of a problem, not {type(text).__name__}.")
    limits.check("characters in the text", len(text), limits.TEXT_LENGTH)
    tokens: list[Token] = []
    for number, line in enumerate(LINE_BREAK.split(text)[::2], 1):
        if found := list(_line_tokens(line, number)):
            tokens += [*found, Token("end", "", number, found[-1].end)]
    return tokens


def is_plain_name(name: str) -> bool:
    """Whether a name reads back as itself without quotes."""
    match = _TOKEN.fullmatch(name)
    return bool(
        match and match.lastgroup == "word" and name.lower() not in _KINDS and _name(name) == name
    )


def _line_tokens(line: str, number: int) -> Iterator[Token]:
    for match in _TOKEN.finditer(line):
        group, text = match.lastgroup, match.group()
        if group == "skip":
            continue
        token = Token("other", text, number, match.start() + 1)
        if group == "number":
            yield token._replace(kind="number", value=text.replace("−", "-"))
        elif group in ("fraction", "power"):
            value = unicodedata.normalize("NFKC", text).replace("⁄", "/").replace("−", "-")
            if group == "power":
                yield token._replace(kind="^")
            yield token._replace(kind="number", value=value)
        elif group == "such":
            yield token._replace(kind="subject to")
        elif group == "quoted":
            yield token._replace(kind="name", value=_unquoted(token))
        elif group == "sign" or text.lower() in _KINDS:
            yield token._replace(kind=_KINDS.get(text.lower(), "other"))
        else:
            yield token._replace(kind="name", value=_name(text))


def _name(text: str) -> str:
    """x_1, x_{1}, x₁, x[1] and x(1) are all x1."""
    if text.isascii() and text.isalnum():
        return text
    text = re.sub(r"[{}\[\]()]", "", unicodedata.normalize("NFKC", text))
    return re.sub(r"^(.)_(?=[0-9]+$)", r"\1", text)


def _unquoted(token: Token) -> str:
    try:
        return json.loads(token.text, strict=False)
    except ValueError:
        raise token.error(
            r'expected a name between two ", with any backslash written \\.'
        ) from None


class Cursor:
    """A place in the tokens of one statement, the last of which has kind "end"."""

    def __init__(self, tokens: list[Token]) -> None:
        self.tokens, self.index = tokens, 0

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[min(self.index + ahead, len(self.tokens) - 1)]

    def take(self) -> Token:
        token = self.peek()
        self.index += 1
        return token

    def accept(self, *kinds: str) -> Token | None:
        return self.take() if self.peek().kind in kinds else None

    def expect(self, kind: str, expected: str) -> Token:
        if self.peek().kind != kind:
            raise self.peek().unexpected(expected)
        return self.take()
