"""Polynomials in symbols, as PyZX spells them: "2⋅a + -1/2⋅k⋅b^2 + π/4", where π stands for 1."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from zxcut.algebra.symbols import NAME, Expression, Symbol, Value
from zxcut.errors import ZxcutError, quoted
from zxcut.limits import MAX_DEGREE, MAX_NESTING, MAX_PHASE_CHARACTERS, MAX_PHASE_DIGITS, check_limit

Booleans = Mapping[str, bool]  # PyZX's "variable_types": whether each symbol is Boolean

_NUMBER = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[-+]?[0-9]++)?"
_TOKEN = re.compile(rf"{_NUMBER}|\\pi|{NAME.pattern}|\S")
_PI, _TIMES = ("π", "pi", "\\pi"), ("*", "⋅", "·")
_MAX_BITS = 4096


def read_polynomial(text: str, booleans: Booleans) -> Value:
    check_limit(len(text), MAX_PHASE_CHARACTERS, "characters in a phase")
    parser = _Parser(text, booleans)
    value = parser.sum(0)
    if parser.tokens:
        raise parser.error()
    return value


def polynomial_text(expression: Expression) -> str:
    text = expression.text(constant_text, "⋅")
    check_limit(len(text), MAX_PHASE_CHARACTERS, "characters in a phase")  # or it could not be read back
    return text


def constant_text(constant: Fraction | float) -> str:
    """PyZX's polynomials take no exponent in a decimal."""
    return f"{Decimal(repr(constant)):f}" if isinstance(constant, float) else str(constant)


class _Parser:
    """`tokens` are those still to be read, with the next one last."""

    def __init__(self, text: str, booleans: Booleans) -> None:
        self.tokens, self._text, self._booleans = _TOKEN.findall(text)[::-1], text, booleans

    def error(self) -> ZxcutError:
        where = f"at {quoted(self.tokens[-1])}" if self.tokens else "since it ends too soon"
        return ZxcutError(f"cannot read the phase {quoted(self._text)} {where}")

    def sum(self, depth: int) -> Value:
        check_limit(depth, MAX_NESTING, "levels of nesting")
        total = self._product(depth)
        while self._next in ("+", "-"):
            total += self._product(depth)
        return total

    @property
    def _next(self) -> str:
        return self.tokens[-1] if self.tokens else ""

    def _skip(self, *texts: str) -> bool:
        return self._next in texts and bool(self.tokens.pop())

    def _product(self, depth: int) -> Value:
        total = self._power(depth)
        while self._next not in ("", "+", "-", ")"):
            if not self._skip("/"):
                if not self._skip(*_TIMES) and re.fullmatch(_NUMBER, self._next):
                    raise self.error()  # as in "1.2.3" or "a 2", which are slips rather than products
                total *= self._power(depth)
            elif divisor := self._power(depth):
                total /= divisor
            else:
                raise ZxcutError(f"the phase {quoted(self._text)} divides by zero")
        return total

    def _power(self, depth: int) -> Value:
        """With any signs before it."""
        sign = Fraction(1)
        while self._next in ("+", "-"):
            sign *= -1 if self.tokens.pop() == "-" else 1
        base = self._atom(depth)
        if not self._skip("^"):
            return sign * base
        if not self._next.isdecimal():
            raise self.error()
        check_limit(exponent := int(self._number()), MAX_DEGREE, "as a power")
        for number in base.terms.values() if isinstance(base, Expression) else [base]:
            check_limit(exponent * max(map(int.bit_length, number.as_integer_ratio())), _MAX_BITS, "bits in a power")
        return math.prod([base] * exponent, start=sign)

    def _atom(self, depth: int) -> Value:
        token = self._next
        if self._skip("("):
            inner = self.sum(depth + 1)
            if not self._skip(")"):
                raise self.error()
            return inner
        if self._skip(*_PI):
            return Fraction(1)
        if re.fullmatch(_NUMBER, token):
            return self._number()
        if not NAME.fullmatch(token) or token in ("nan", "inf"):
            raise self.error()
        return Symbol(self.tokens.pop(), bool(self._booleans.get(token)))

    def _number(self) -> Fraction | float:
        check_limit(len(token := self.tokens.pop()), MAX_PHASE_DIGITS, "digits in a number")
        return Fraction(token) if token.isdecimal() else float(token)
