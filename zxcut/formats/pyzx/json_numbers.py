"""Phases, labels and scalars as PyZX and ZXLive spell them.

A polynomial in symbols is text such as "2⋅a + -1/2⋅k⋅b^2 + π/4", where π stands for 1.
"""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any

from zxcut.algebra.exponentials import Exponentials
from zxcut.algebra.phase import ZERO_PHASE, Phase, as_phase, writable
from zxcut.algebra.scalar import ONE, ZERO, Scalar, as_meant
from zxcut.algebra.symbols import NAME, Expression, Symbol, Value
from zxcut.calculus.diagram import Diagram, editor_of
from zxcut.circuit.diagrams import attach, closed_diagram_of
from zxcut.errors import ZxcutError, quoted
from zxcut.limits import MAX_DEGREE, MAX_NESTING, MAX_PHASE_CHARACTERS, MAX_PHASE_DIGITS, check_limit

Booleans = Mapping[str, bool]  # PyZX's "variable_types": whether each symbol is Boolean

_NUMBER = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[-+]?[0-9]++)?"
_TOKEN = re.compile(rf"{_NUMBER}|\\pi|{NAME.pattern}|\S")
_PI, _TIMES = ("π", "pi", "\\pi"), ("*", "⋅", "·")
_MAX_BITS = 4096

MAX_SQRT2_POWER = 10**7
MAX_SCALAR_FACTORS = 20_000

_WHOLE = f"[0-9]{{1,{MAX_PHASE_DIGITS}}}"
_PHASE = re.compile(
    rf"([-+]?)((?:{_WHOLE}\.?[0-9]{{0,99}}|\.[0-9]{{1,99}})(?:e[-+]?[0-9]{{1,3}})?)?"
    rf"(?:/({_WHOLE})(?=\*?π))?(\*?π)?(?:/({_WHOLE}))?"
)
_SPACED_EXPONENT = re.compile(r"\s[eE]|[eE][-+]?\s")
_MAX_EXACT_DIVISOR_BITS, _MAX_FLOAT_DIVISOR_BITS = 8192, 1000  # the second must fit a float
# Python refuses longer decimal integers, so longer coefficients are written as hexadecimal text.
_DECIMAL_BITS = 12_000
_HALF = Scalar.sqrt2(-2)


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


def read_phase(value: Any, booleans: Booleans | None = None) -> Phase:
    """3π/4, 7\\pi/4, 3*pi/4, 1/4 or 0.25: a bare number is a multiple of pi too. Or a polynomial, as text or live."""
    if isinstance(value, int | float | Fraction | Expression):
        return as_phase(value)
    if hasattr(value, "free_vars"):
        value, booleans = str(value), {**{own.name: own.is_bool for own in value.free_vars()}, **(booleans or {})}
    if not isinstance(value, str):
        raise ZxcutError(f"the phase {quoted(value)} is not a number")
    text = re.sub(r"\\?pi", "π", "".join(value.lower().split()))
    match = _PHASE.fullmatch(text)
    if match is None or (text and not match[2] and not match[4]) or _has_symbol_for_exponent(value, booleans or {}):
        try:
            return as_phase(read_polynomial(value, booleans or {}))
        except OverflowError:
            raise ZxcutError(f"the phase {quoted(value)} is too large") from None
    sign, digits = match[1], match[2] or ("1" if text else "0")
    divisor = int(match[3] or 1) * int(match[5] or 1)
    most_bits = _MAX_EXACT_DIVISOR_BITS if digits.isdigit() else _MAX_FLOAT_DIVISOR_BITS
    if not 0 < divisor.bit_length() < most_bits:
        raise ZxcutError(f"the phase {quoted(value)} divides by zero, or by too large a number")
    return Fraction(int(sign + digits), divisor) if digits.isdigit() else as_phase(float(sign + digits) / divisor)


def _has_symbol_for_exponent(text: str, declared: Booleans) -> bool:
    """Spaces in a number are ignored, as in PyZX, so "2 e3" and "2e + 1" are numbers unless e3 or e is declared."""
    return bool(_SPACED_EXPONENT.search(text)) and any(name in declared for name in NAME.findall(text))


def read_label(value: Any, booleans: Booleans, with_symbols: bool) -> Exponentials:
    """That of a box: a complex number, or a polynomial.

    In a polynomial, a real symbol x is written as e^(i pi arg_x). That is only the unit circle, but polynomials that
    agree there agree everywhere, so it serves `with_symbols` for a comparison.
    """
    if isinstance(value, str):
        with suppress(ValueError):
            value = complex(value.replace(" ", ""))
    if not isinstance(value, int | float | complex | Fraction):
        value = read_phase(value, booleans) if hasattr(value, "free_vars") else read_polynomial(str(value), booleans)
    if not isinstance(value, Expression):
        return Exponentials([(ZERO_PHASE, as_meant(value))])
    if not with_symbols:
        raise ZxcutError(f"its label {value} has a symbol, which no phase can stand for; only verify takes those")
    total = Exponentials()
    for monomial, coefficient in value.terms.items():
        term = Exponentials([(ZERO_PHASE, Scalar(coefficient if value.is_exact else float(coefficient)))])
        for name, is_boolean, _ in monomial:
            bit: list[tuple[Phase, Scalar]] = [(ZERO_PHASE, _HALF), (Symbol(name, is_boolean), -_HALF)]
            term *= Exponentials(bit if is_boolean else [(Symbol(f"arg_{name}"), ONE)])
        total += term
    return total


def read_scalar(record: Any, booleans: Booleans) -> Diagram:
    """A closed diagram, which has spiders only for what depends on symbols."""
    if not isinstance(record, dict):
        raise ZxcutError(f"expected an object, not {quoted(record)}")
    if record.get("is_unknown"):
        raise ZxcutError("it is marked is_unknown, so the diagram has no value")
    power, nodes, terms = record.get("power2", 0), record.get("phasenodes", []), record.get("sum_of_phases", {})
    for key, value, kind in (("power2", power, int), ("phasenodes", nodes, list), ("sum_of_phases", terms, dict)):
        if type(value) is not kind:
            raise ZxcutError(f"{key!r} must be of type {kind.__name__}, not {quoted(value)}")
    check_limit(abs(power), MAX_SQRT2_POWER, "as a power of sqrt(2)")
    check_limit(len(nodes) + len(terms), MAX_SCALAR_FACTORS, "factors and terms")
    closed = Diagram()
    if record.get("is_zero"):
        closed.scalar = ZERO
        return closed
    editor = editor_of(closed)
    editor.scale(power)
    editor.add_global_phase(read_phase(record.get("phase", 0), booleans))
    for phase in nodes:
        editor.multiply_by_one_plus(read_phase(phase, booleans))
    summands = [(read_phase(phase, booleans), _number(factor)) for phase, factor in terms.items()]
    if any(isinstance(phase, Expression) for phase, _ in summands):
        attach(closed, closed_diagram_of(Exponentials(summands)), [])
    elif summands:
        closed.scalar *= sum((factor * Scalar.phase(phase) for phase, factor in summands), ZERO)
    if (factor := _number(record.get("floatfactor", 1))) != ONE:
        closed.scalar *= factor
    return closed


def scalar_fields(scalar: Scalar) -> dict[str, Any]:
    if not scalar.is_exact:
        mantissa, exponent = scalar.frexp()
        return {"power2": 2 * exponent, "phase": "0", "floatfactor": str(mantissa)}
    if not scalar:
        return {"power2": 0, "phase": "0", "is_zero": True}
    coefficients, power, turn = scalar.exact_form()
    terms = {Fraction(eighths, 4): number for eighths, number in enumerate(coefficients) if number}
    if sum(map(abs, coefficients)) == 1:
        ((phase, sign),) = terms.items()
        return {"power2": power, "phase": str(writable(turn + phase + (sign < 0), MAX_PHASE_DIGITS))}
    spelt = {str(phase): n if n.bit_length() < _DECIMAL_BITS else hex(n) for phase, n in terms.items()}
    return {"power2": power, "phase": str(writable(turn, MAX_PHASE_DIGITS)), "sum_of_phases": spelt}


def _number(value: Any) -> Scalar:
    if isinstance(value, str):
        try:
            value = int(value, 16) if "0x" in value else complex(value.replace(" ", ""))
        except ValueError:
            raise ZxcutError(f"cannot read the number {quoted(value)}") from None
    return Scalar(value)
