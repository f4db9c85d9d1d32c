"""The objective line: a norm, the violation, or a linear or quadratic expression."""

import re
import unicodedata
from dataclasses import dataclass, field
from fractions import Fraction

from solvers.errors import ProblemError
from solvers.formats.expressions import Expressions, Polynomial
from solvers.formats.tokens import Cursor, Token
from solvers.norms import as_p

_P = r"(?P<p>-?[0-9.]{1,30}(?:e[-+]?[0-9]{1,3})?(?:/[0-9]{1,9})?|inf|max|euclidean|one|two|p)"
_OF = r"(?P<of>x|r|ax-b|b-ax|residuals?|errors?)"
# Matched against the line in lower case, without blanks, underscores or braces.
_NORMS = tuple(
    re.compile(f"(?:the)?{pattern}")
    for pattern in (
        rf"(?:l?-?{_P}-?)?norm(?:of(?:the)?{_OF})?",
        rf"\|\|{_OF}\|\|{_P}?",
        rf"norm\({_OF}(?:,{_P})?\)",
        rf"(?P<of>residuals?)(?:l?{_P}?-?norm)?",
    )
)
_NAMED_P = {"max": "inf", "euclidean": "2", "one": "1", "two": "2", None: "2"}
_VIOLATION = re.compile(r"(?:the)?violations?(?P<then>,?(?:then|with)(?:the|least)?(?:2-)?norm)?")


@dataclass(frozen=True)
class Objective:
    form: str
    """One of "fit", "min_norm", "inequalities" and "expression"."""
    keyword: Token
    first: Token
    last: Token
    """What follows the keyword runs from `first` to `last`."""
    p: float = 2.0
    least_norm: bool = False
    terms: Polynomial = field(default_factory=dict)
    name: str | None = None
    """The z of "max z = ..."."""


def read_objective(cursor: Cursor, expressions: Expressions) -> Objective:
    keyword = cursor.take()
    cursor.accept(":")
    name = _skip_name(cursor)
    body = cursor.tokens[cursor.index : -1]
    if not body:
        raise cursor.peek().unexpected("an objective, such as '2-norm', 'violation' or '3x + 2y'")
    place = keyword, body[0], body[-1]
    words = _squeezed(body)
    if match := _VIOLATION.fullmatch(words):
        objective = Objective("inequalities", *place, least_norm=bool(match["then"]))
    elif match := next(filter(None, (pattern.fullmatch(words) for pattern in _NORMS)), None):
        form = "min_norm" if match["of"] in (None, "x") else "fit"
        objective = Objective(form, *place, p=_exponent(match["p"], body[0]))
    else:
        _refuse_garbled_phrase(body)
        terms = expressions.read(cursor, objective=True)
        cursor.expect("end", "+, - or the end of the objective")
        return Objective("expression", *place, terms=terms, name=name)
    if keyword.kind == "max":
        raise keyword.error("maximising a norm is a non-convex problem; expected 'minimize'.")
    return objective


def _skip_name(cursor: Cursor) -> str | None:
    """Pass over "z =", "cost:" or "f(x, y) ="."""
    first, ahead = cursor.peek(), 1
    if cursor.peek(1).kind == "(":
        ahead = 2
        while cursor.peek(ahead).kind in ("name", ","):
            ahead += 1
        ahead += cursor.peek(ahead).kind == ")"
    if first.kind != "name" or cursor.peek(ahead).kind not in ("=", ":"):
        return None
    is_equation = ahead == 1 and cursor.peek(1).kind == "="
    cursor.index += ahead + 1
    return first.value if is_equation else None


def _squeezed(body: list[Token]) -> str:
    # A superscript is two tokens with the same text.
    words = "".join(token.kind if token.kind in ("-", "inf", "^") else token.text for token in body)
    words = unicodedata.normalize("NFKC", words).lower().replace("∞", "inf")
    return re.sub(r"[_{}\\]", "", re.sub("[‖∥]", "||", words))


def _exponent(word: str | None, place: Token) -> float:
    text = _NAMED_P.get(word) or str(word)
    try:
        return as_p(Fraction(text) if "/" in text else text)
    except ProblemError as error:
        raise place.error(str(error)) from None
    except (ValueError, ZeroDivisionError):
        raise place.error(f"expected a number from 1 to inf for p, but found {text!r}.") from None


def is_phrase_word(word: str) -> bool:
    """Whether a word belongs to the objective's phrases, so that as a variable it needs quotes."""
    return bool(
        re.fullmatch(r"(?:the)?(?:\w*norm(?:of\w*)?|violation\w*|residuals?)", word.lower())
    )


def _refuse_garbled_phrase(body: list[Token]) -> None:
    """Otherwise "3-norm of y" would be read as arithmetic on variables called norm and of."""
    for token in body:
        if token.text.lower() in ("norm", "violation", "violations"):
            raise body[0].error(
                "expected an objective such as '3-norm', '3-norm of residual', 'violation' or "
                "'violation, then norm'."
            )
