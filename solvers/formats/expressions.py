"""Typed expressions, multiplied out to polynomials of degree at most two.

    sum     = product {("+" | "-") product}
    product = signed {["*" | "/"] signed}        so 1/3 x is (1/3) x
    signed  = {"+" | "-"} atom ["^" signed]
    atom    = number | name | "(" sum ")" | function atom

Coefficients are fractions, rounded once at the end, so 0.1x + 0.2x - 0.3x is exactly 0.
"""

import math
import sys
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import TypeAlias

from solvers.formats import limits
from solvers.formats.tokens import BRACKETS, Cursor, Token

# The coefficient of each product of variables: () is the constant, ("x", "x") is x².
Polynomial: TypeAlias = dict[tuple[str, ...], Fraction]

_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "exp": math.exp,
    "log": math.log,
    "ln": math.log,
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "abs": abs,
    "sqrt": math.sqrt,
}
_STARTS_FACTOR = ("name", "function", "root", "frac", "pi", *BRACKETS)
_ONE = Fraction(1)
_LARGEST = int(sys.float_info.max)
# Longer fractions are rounded to floats, so that no chain of operations makes them grow.
_EXACT_BITS = 1200


def is_constant(polynomial: Polynomial) -> bool:
    return not any(polynomial)


def add(total: Polynomial, other: Polynomial, sign: int, place: Token) -> None:
    """Add ±other to total. A term that cancels stays, so that its variable is not forgotten."""
    for term, value in other.items():
        value = value if sign > 0 else -value
        total[term] = _checked(total[term] + value, place) if term in total else value


class Expressions:
    """Reads the expressions of one text. `products` maps a word such as xy to its two factors."""

    def __init__(self, products: Mapping[str, tuple[str, str]]) -> None:
        self._products = products
        self._expanded = 0
        self._depth = 0
        self._in_objective = False

    def read(self, cursor: Cursor, *, objective: bool = False) -> Polynomial:
        """A linear expression, or for an objective a quadratic one."""
        self._in_objective = objective
        return self._sum(cursor)

    def count(self, terms: int, place: Token) -> None:
        """Count terms that were made rather than typed."""
        self._expanded += terms
        if self._expanded > limits.EXPANDED_TERMS:
            raise place.error(
                f"written out, the text passes the limit of {limits.EXPANDED_TERMS:,} terms."
            )

    def _sum(self, cursor: Cursor) -> Polynomial:
        total = self._product(cursor)
        while sign := cursor.accept("+", "-"):
            add(total, self._product(cursor), 1 if sign.kind == "+" else -1, sign)
        return total

    def _product(self, cursor: Cursor) -> Polynomial:
        value = self._signed(cursor)
        while True:
            token = cursor.peek()
            if cursor.accept("/"):
                value = self._divided(value, self._signed(cursor), token)
            elif cursor.accept("*") or token.kind in _STARTS_FACTOR:
                value = self._times(value, self._signed(cursor), token)
            else:
                return value

    def _signed(self, cursor: Cursor) -> Polynomial:
        negative = False
        while sign := cursor.accept("+", "-"):
            negative ^= sign.kind == "-"
        value = self._atom(cursor)
        if power := cursor.accept("^"):
            value = self._raised(value, self._nested(self._signed, cursor), power)
        if not negative:
            return value
        self.count(len(value) - 1, cursor.peek())
        return {term: -coefficient for term, coefficient in value.items()}

    def _atom(self, cursor: Cursor) -> Polynomial:
        token = cursor.take()
        if token.kind == "number":
            return {(): _number(token)}
        if token.kind == "name":
            return self._variable(token, cursor.peek())
        if token.kind == "pi":
            return {(): Fraction(math.pi)}
        if token.kind in BRACKETS:
            value = self._nested(self._sum, cursor)
            closing = BRACKETS[token.kind]
            cursor.expect(closing, f"{closing!r} to close the bracket at column {token.column}")
            return value
        if token.kind == "frac":
            above, below = self._nested(self._atom, cursor), self._nested(self._atom, cursor)
            return self._divided(above, below, token)
        if token.kind in ("function", "root"):
            name = "sqrt" if token.kind == "root" else token.text.lower()
            return self._applied(name, self._nested(self._atom, cursor), token)
        if token.text in ("|", "‖") or token.kind in ("min", "max"):
            raise self._not_linear(token, "an absolute value, a norm, a min or a max")
        raise token.unexpected("a number, a variable or a bracket")

    def _nested(self, rule: Callable[[Cursor], Polynomial], cursor: Cursor) -> Polynomial:
        if self._depth >= limits.NESTING:
            raise cursor.peek().error(f"the nesting passes the limit of {limits.NESTING} levels.")
        self._depth += 1
        value = rule(cursor)
        self._depth -= 1
        return value

    def _variable(self, token: Token, following: Token) -> Polynomial:
        if following.kind == "(" and following.column == token.end and token.text[1:].isalpha():
            raise token.error(
                f"unknown function {token.text!r}; expected one of {', '.join(_FUNCTIONS)}, "
                "or * between a variable and a bracket."
            )
        factors = self._products.get(token.text)
        if factors is None:
            return {(token.value,): _ONE}
        if not self._in_objective:
            raise token.error(
                f"the constraint is non-linear: {token.text} reads as {' times '.join(factors)}. "
                f'If it is one variable, write it in quotes: "{token.text}".'
            )
        return {tuple(sorted(factors)): _ONE}

    def _times(self, left: Polynomial, right: Polynomial, place: Token) -> Polynomial:
        degree = max(map(len, left)) + max(map(len, right))
        if degree > (2 if self._in_objective else 1):
            what = "a product or a power of variables" if degree == 2 else f"degree {degree}"
            raise self._not_linear(place, what)
        self.count(len(left) * len(right) - 1, place)
        product: Polynomial = {}
        for first, a in left.items():
            for second, b in right.items():
                value = a if b is _ONE else _checked(a * b, place)
                add(product, {tuple(sorted(first + second)): value}, 1, place)
        return product

    def _divided(self, left: Polynomial, right: Polynomial, place: Token) -> Polynomial:
        if not is_constant(right):
            raise self._not_linear(place, "a division by a variable")
        if right[()] == 0:
            raise place.error("division by zero.")
        return self._times(left, {(): 1 / right[()]}, place)

    def _raised(self, base: Polynomial, exponent: Polynomial, place: Token) -> Polynomial:
        if not is_constant(exponent):
            raise self._not_linear(place, "a variable in an exponent")
        power = exponent[()]
        if not is_constant(base):
            if power not in (1, 2):
                raise self._not_linear(place, f"a variable to the power {float(power):g}")
            return base if power == 1 else self._times(base, base, place)
        if abs(power) > limits.EXPONENT:
            raise place.error(f"the exponent passes the limit of {limits.EXPONENT}.")
        try:
            rough = math.pow(base[()], power)
        except (ValueError, OverflowError):
            raise place.error("this power is not a finite real number.") from None
        is_short = power.denominator == 1 and _bits(base[()]) * abs(power) <= 2 * _EXACT_BITS
        return {(): _checked(base[()] ** int(power) if is_short else Fraction(rough), place)}

    def _applied(self, name: str, argument: Polynomial, place: Token) -> Polynomial:
        if not is_constant(argument):
            raise self._not_linear(place, f"{name} of a variable")
        number = float(argument[()])
        try:
            return {(): Fraction(_FUNCTIONS[name](number))}
        except (ValueError, OverflowError):
            raise place.error(f"{name}({number:g}) is not a finite real number.") from None

    def _not_linear(self, place: Token, what: str) -> Exception:
        if self._in_objective:
            return place.error(
                f"the objective is non-linear and not quadratic: it has {what}. Expected a linear "
                "or quadratic expression, or a norm such as '3-norm'."
            )
        return place.error(
            f"the constraint is non-linear: it has {what}. Expected a sum such as 2x + 3y."
        )


def _number(token: Token) -> Fraction:
    if len(token.value) > limits.NUMBER_LENGTH:
        raise token.error(f"the number passes the limit of {limits.NUMBER_LENGTH} characters.")
    if abs(int(token.value.lower().partition("e")[2] or 0)) > limits.EXPONENT:
        raise token.error(f"the exponent of {token.text} passes the limit of {limits.EXPONENT}.")
    return _checked(Fraction(token.value), token)


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _checked(value: Fraction, place: Token) -> Fraction:
    if _bits(value) < sys.float_info.max_exp:
        return value
    if abs(value) > _LARGEST * (1 + Fraction(1, 2**55)):
        raise place.error("the number is too large; the largest is about 1e308.")
    if float(value) == 0:
        raise place.error("the number is too small; the smallest is about 1e-323.")
    return value if _bits(value) <= _EXACT_BITS else Fraction(float(value))
