"""The statements of a text: an objective, relations, and a list of variables.

    statement = objective | "variables" names | "response" name | names "free"
              | ["hard"] [label ":"] chains
    chains    = chain {"," chain}
    chain     = {name ","} sum relation sum {relation sum}

What a relation is for (a row, a bound, something to violate) depends on the objective, and is
settled in `text`.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

from solvers.formats.expressions import Expressions, Polynomial, add, is_constant
from solvers.formats.names import product_words
from solvers.formats.objectives import Objective, read_objective
from solvers.formats.prose import doubts, without_prose
from solvers.formats.tokens import RELATIONS, Cursor, Token, tokenize

_REVERSED = {"<=": ">=", ">=": "<=", "=": "="}
_KEYWORD_ALONE = (["min"], ["max"], ["min", ":"], ["max", ":"])
_NOT_CONTINUOUS = ("int", "integer", "integers", "bin", "binary")


@dataclass(frozen=True)
class Relation:
    """coefficients · x (sign) right."""

    coefficients: dict[str, float]
    sign: str
    right: float
    place: Token
    lone: bool
    """Typed as a bare variable against a number."""
    listed: bool = False
    """One of a list, as in x, y >= 0."""
    label: str = ""
    hard: bool = False
    after_subject_to: bool = False


@dataclass
class Statements:
    objective: Objective | None = None
    relations: list[Relation] = field(default_factory=list)
    declared: list[str] = field(default_factory=list)
    free: list[str] = field(default_factory=list)
    response: Token | None = None
    """The name of a fit's right side."""
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Side:
    terms: Polynomial
    place: Token
    name: str | None = None
    """Set when the side is a bare variable."""
    infinite: int = 0
    """The sign of the side, when it is ±inf."""


@dataclass
class _Chain:
    sides: list[list[_Side]]
    signs: list[Token]


def read_statements(text: str) -> Statements:
    return _Reader(tokenize(text)).read()


def _split(tokens: list[Token]) -> Iterator[list[Token]]:
    """Statements, each closed by an "end". "subject to" is a statement of its own."""
    current: list[Token] = []
    for token in tokens:
        if token.kind not in ("end", "subject to"):
            current.append(token)
            continue
        # The objective may stand on the line below its keyword.
        is_keyword = len(current) < 3 and [item.kind for item in current] in _KEYWORD_ALONE
        if is_keyword and token.kind == "end" and token is not tokens[-1]:
            continue
        while current and (current[-1].kind == "," or current[-1].text == "."):
            current.pop()
        if current:
            yield [*current, token._replace(kind="end")]
        if token.kind == "subject to":
            yield [token, token._replace(kind="end")]
        current = []


class _Reader:
    def __init__(self, tokens: list[Token]) -> None:
        self.found = Statements()
        statements = without_prose(list(_split(tokens)), self.found.notes)
        self.statements = [Cursor(tokens) for tokens in statements if not _names_response(tokens)]
        self.found.response = next((s[1] for s in statements if _names_response(s)), None)
        self.after_subject_to = False
        self.products = product_words(self.statements)
        self.expressions = Expressions(self.products)
        self.found.notes += doubts(tokens)

    def read(self) -> Statements:
        for cursor in self.statements:
            if self.after_subject_to:
                cursor.accept(":")
            cursor.accept(",")
            if cursor.peek().kind != "end":
                self._statement(cursor)
        for word, (first, second) in self.products.items():
            self.found.notes.append(f"{word} is read as {first} times {second}.")
        return self.found

    def _statement(self, cursor: Cursor) -> None:
        first, last = cursor.peek(), cursor.tokens[-2]
        is_list = all(token.kind in ("name", ",", "end") for token in cursor.tokens)
        for word in (first, last):
            if is_list and word.text.lower() in _NOT_CONTINUOUS:
                raise word.error("integer variables are not supported; all are continuous.")
        if first.kind == "subject to":
            self.after_subject_to = True
        elif first.kind in ("min", "max"):
            if self.found.objective:
                line = self.found.objective.keyword.line
                raise first.error(f"expected a relation; the objective is already on line {line}.")
            self.found.objective = read_objective(cursor, self.expressions)
        elif cursor.accept("variables"):
            cursor.accept(":")
            self.found.declared += [side.name for side in self._names(cursor) if side.name]
            cursor.expect("end", "a comma or the end of the list")
        else:
            self._relations(cursor)

    def _relations(self, cursor: Cursor) -> None:
        hard = cursor.peek().text.lower() == "hard" and ":" in (
            cursor.peek(1).kind,
            cursor.peek(2).kind,
        )
        if hard:
            cursor.take()
            cursor.accept(":")
        label = self._label(cursor)
        for chain in self._chains(cursor):
            for relation in self._expanded(chain):
                self.found.relations.append(
                    replace(
                        relation, label=label, hard=hard, after_subject_to=self.after_subject_to
                    )
                )

    def _label(self, cursor: Cursor) -> str:
        """A row's name before a colon, or its number in brackets at either end of the line."""
        if cursor.peek().kind in ("name", "number") and cursor.peek(1).kind == ":":
            label = cursor.take().value
            cursor.take()
            return label
        tokens = cursor.tokens
        for start in (cursor.index, len(tokens) - 4):
            number = re.fullmatch(
                r"\(([0-9]+)\)", "".join(t.text for t in tokens[start : start + 3])
            )
            if not number or len(tokens) < 7:
                continue
            before, after = tokens[start - 1], tokens[start + 3]
            opens = start == cursor.index and after.column > tokens[start + 2].end
            closes = before.kind in ("name", "number") and tokens[start].column > before.end
            if (opens and after.kind in ("name", "number", "-")) or (
                closes and after.kind == "end"
            ):
                del tokens[start : start + 3]
                self.found.notes.append(
                    "A number in brackets beside a relation is read as its name."
                )
                return number[1]
        return ""

    def _chains(self, cursor: Cursor) -> list[_Chain]:
        chains: list[_Chain] = []
        while True:
            is_list = cursor.peek().kind == "name" and cursor.peek(1).kind in (",", "free")
            sides = self._names(cursor) if is_list else [self._side(cursor)]
            chain = _Chain([sides], [])
            if all(side.name for side in sides) and cursor.accept("free"):
                self.found.free += [side.name for side in sides if side.name]
            else:
                while sign := cursor.accept(*RELATIONS):
                    chain.signs.append(sign)
                    chain.sides.append([self._side(cursor)])
                if chains and _continues(chains[-1], chain):
                    self._join(chains[-1], chain)
                elif chain.signs:
                    chains.append(chain)
                else:
                    raise cursor.peek().unexpected("+, - or a relation (<=, >= or =)")
            if not cursor.accept(","):
                cursor.expect("end", "+, - or the end of the line")
                return chains
            cursor.accept(",")

    def _join(self, chain: _Chain, rest: _Chain) -> None:
        chain.sides[-1] += rest.sides[0]
        chain.sides += rest.sides[1:]
        chain.signs += rest.signs
        if rest.signs:
            line = rest.signs[0].line
            self.found.notes.append(f"Line {line}: both limits apply to each variable in the list.")

    def _names(self, cursor: Cursor) -> list[_Side]:
        """x, y, z or x1, ..., x5."""
        tokens = [cursor.expect("name", "a variable")]
        while cursor.accept(","):
            if dots := cursor.accept("..."):
                cursor.accept(",")
                tokens += self._between(tokens[-1], cursor.peek(), dots)
            tokens.append(cursor.expect("name", "a variable"))
        return [_Side(self.expressions.read(_alone(t)), t, t.value) for t in tokens]

    def _between(self, first: Token, last: Token, dots: Token) -> list[Token]:
        match = re.fullmatch(r"(\D+)([0-9]{1,9}) \1([0-9]{1,9})", f"{first.value} {last.value}")
        if not match or int(match[2]) >= int(match[3]):
            raise dots.error("expected numbered variables about the dots, as in x1, ..., x5.")
        numbers = range(int(match[2]) + 1, int(match[3]))
        self.expressions.count(10 * len(numbers), dots)
        return [dots._replace(kind="name", value=f"{match[1]}{k}") for k in numbers]

    def _side(self, cursor: Cursor) -> _Side:
        first, start = cursor.peek(), cursor.index
        signed = first.kind in ("+", "-")
        if cursor.peek(signed).kind == "inf":
            cursor.index += 1 + signed
            return _Side({}, first, infinite=-1 if first.kind == "-" else 1)
        terms = self.expressions.read(cursor)
        is_bare = first.kind == "name" and cursor.index == start + 1
        return _Side(terms, first, first.value if is_bare else None)

    def _expanded(self, chain: _Chain) -> Iterator[Relation]:
        for sign, following in pairwise(chain.signs):
            if {sign.kind, following.kind} == {"<=", ">="}:
                raise following.unexpected(f"{sign.text!r} again, since a chain runs one way")
        for sign, (lefts, rights) in zip(chain.signs, pairwise(chain.sides), strict=True):
            if sign.text in ("<", ">", "＜", "＞", r"\lt", r"\gt"):
                self.found.notes.append(f"{sign.text} is read as {sign.kind}.")
            listed = len(lefts) + len(rights) > 2
            for left in lefts:
                for right in rights:
                    self.expressions.count(listed * (len(left.terms) + len(right.terms)), sign)
                    if left.infinite or right.infinite:
                        self._open_side(left, sign, right)
                    else:
                        yield replace(_relation(left, sign, right), listed=listed)

    def _open_side(self, left: _Side, sign: Token, right: _Side) -> None:
        """x <= inf restricts nothing, but it does name a variable."""
        if sign.kind != ("<=" if left.infinite < right.infinite else ">="):
            raise sign.error("this can never hold; expected a finite number beside the relation.")
        self.found.free += [name for term in (*left.terms, *right.terms) for name in term]


def _names_response(tokens: list[Token]) -> bool:
    return len(tokens) == 3 and tokens[0].text.lower() == "response" and tokens[1].kind == "name"


def _alone(token: Token) -> Cursor:
    return Cursor([token, token._replace(kind="end")])


def _continues(chain: _Chain, rest: _Chain) -> bool:
    """Whether `0 <= x` and `y <= 3`, or `0 <= x` and `y`, are one chain about a list."""
    if len(chain.signs) != 1 or chain.signs[0].kind == "=" or len(rest.signs) > 1:
        return False
    return (
        is_constant(chain.sides[0][0].terms)
        and all(side.name for side in (chain.sides[1][0], *rest.sides[0]))
        and all(sign.kind == chain.signs[0].kind for sign in rest.signs)
        and all(is_constant(sides[0].terms) for sides in rest.sides[1:])
    )


def _relation(left: _Side, sign: Token, right: _Side) -> Relation:
    place, kind = left.place, sign.kind
    if is_constant(left.terms):
        left, right, kind = right, left, _REVERSED[kind]
    if is_constant(left.terms):
        raise place.error("expected a variable on one side of the relation.")
    terms = dict(left.terms)
    add(terms, right.terms, -1, sign)
    constant = float(-terms.pop((), 0))
    coefficients = {name: float(value) for (name,), value in terms.items()}
    lone = left.name is not None and is_constant(right.terms)
    return Relation(coefficients, kind, constant, place, lone)
