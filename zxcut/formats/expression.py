"""Arithmetic on angles that stays exact for as long as the input does."""

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from zxcut.algebra import symbols
from zxcut.algebra.phase import Phase, as_phase
from zxcut.algebra.snapping import from_radians
from zxcut.errors import ZxcutError, quoted
from zxcut.limits import MAX_DEGREE, MAX_QASM_DIGITS, check_limit

# A longer fraction becomes a float, and so does a higher power of pi, so that no expression can grow without end.
_MAX_BITS, _MAX_POWER_OF_PI = 4096, 8
# A longer decimal is a float that was printed, not a number that was meant exactly.
_EXACT_DIGITS = 8


# The types of OpenQASM 3. Booleans and bits count as integers. Elsewhere every value is real.
REAL, INTEGER, ANGLE, COMPLEX, DURATION = "float", "int", "angle", "complex", "duration"


class Value(NamedTuple):
    """coefficient * pi^power. An integer or an angle may have a `width` in bits, and a complex an `imaginary` part.

    A value that depends on the parameters of the whole circuit is pi times its `polynomial`, and nothing else counts.
    `subtype` is "int", "uint" or "bit" for an integer with a width, and the unit of a duration whose length is known.
    """

    coefficient: Fraction | float
    power: int = 0
    kind: str = REAL
    width: int | None = None
    imaginary: float = 0.0
    polynomial: symbols.Expression | None = None
    subtype: str = ""

    @staticmethod
    def of_phase(phase: Phase) -> "Value":
        return Value(Fraction(1), 1, polynomial=phase) if isinstance(phase, symbols.Expression) else Value(phase, 1)

    def __float__(self) -> float:
        self.need_number("this")
        return _checked(float(self.coefficient) * math.pi**self.power, self.coefficient)

    def need_number(self, needing: str) -> None:
        if self.polynomial is not None:
            name = min(self.polynomial.variables).name
            raise ZxcutError(
                f"{needing} needs a number, but depends on the parameter {quoted(name)}; "
                "parameters can only be added, multiplied and divided by numbers, and only in angles"
            )

    def real(self) -> "Value":
        """The same number with no other type."""
        if self.kind == DURATION or self.imaginary:
            raise ZxcutError(f"a real number is needed here, not a {self.kind} value")
        return self if self.kind == REAL else Value(self.coefficient, self.power)

    def phase(self) -> Phase:
        """The value, taken as radians, in multiples of pi."""
        if self.polynomial is not None:
            return self.polynomial
        if self.real().power == 1 or not self.coefficient:
            return as_phase(self.coefficient)
        try:
            return from_radians(float(self))
        except OverflowError:
            raise ZxcutError("an angle is out of range") from None

    def whole(self) -> int | None:
        """The integer that it equals, if any."""
        self.need_number("this")
        is_whole = not self.real().power and self.coefficient == int(self.coefficient)
        return int(self.coefficient) if is_whole else None


class Operation(NamedTuple):
    name: str
    arity: int
    function: Callable[..., Value]

    def __call__(self, *operands: Value) -> Value:
        """Raises `ZxcutError` where there is no value."""
        try:
            if any(operand.polynomial is not None for operand in operands):
                return _with_parameters(self.name, *operands)
            return _bounded(self.function(*operands))
        except ZxcutError:
            raise
        except ZeroDivisionError:
            raise ZxcutError("division by zero in an expression") from None
        except OverflowError:
            raise ZxcutError("a value in an expression is out of range") from None
        except ValueError:
            raise ZxcutError(f"{quoted(self.name)} has no real value here") from None


# In postfix: a value, the position of a parameter, or an operation. `qasm.grammar` builds them.
Expression = Sequence[Value | int | Operation]

PI = Value(Fraction(1), 1)


def number(text: str) -> Value:
    """The value of a literal."""
    digits = text.replace("_", "").lower()
    if len(digits) > MAX_QASM_DIGITS:
        raise ZxcutError(f"the number {quoted(text)} is past the limit of {MAX_QASM_DIGITS} digits")
    if digits.isdigit() or digits[:2] in ("0x", "0o", "0b"):
        return Value(Fraction(int(digits, 10 if digits.isdigit() else 0)))
    value = float(digits)
    mantissa = digits.partition("e")[0].replace(".", "").strip("0")
    if not math.isfinite(value) or (mantissa and not value):
        raise ZxcutError(f"the number {quoted(text)} is out of range")
    return Value(Fraction(repr(value)) if len(mantissa) <= _EXACT_DIGITS else value)


def evaluate(expression: Expression, parameters: Sequence[Value] = ()) -> Value:
    """The value of an expression at these parameters."""
    stack: list[Value] = []
    for item in expression:
        if isinstance(item, Operation):
            stack[-item.arity :] = [item(*stack[-item.arity :])]
        else:
            stack.append(item if isinstance(item, Value) else parameters[item])
    return stack[0]


def _checked(result: float, *operands: Fraction | float) -> float:
    """The result of a product or a quotient, unless it overflowed or underflowed."""
    if not math.isfinite(result) or (not result and all(operands)):
        raise OverflowError
    return result


def _bits(fraction: Fraction) -> int:
    return max(fraction.numerator.bit_length(), fraction.denominator.bit_length())


def _bounded(value: Value) -> Value:
    coefficient = value.coefficient
    if isinstance(coefficient, float):
        _checked(coefficient, 0)
    elif _bits(coefficient) > _MAX_BITS:
        return Value(_checked(float(coefficient), coefficient), value.power)
    return Value(float(value)) if abs(value.power) > _MAX_POWER_OF_PI else value


def _with_parameters(name: str, *operands: Value) -> Value:
    """An operation, by its name, of which some operand depends on parameters. The result must be a polynomial."""
    first, last = operands[0], operands[-1]
    if len(operands) == 1 and name in ("+", "-", "float", "angle"):
        return Value.of_phase(-first.phase()) if name == "-" else first
    if name in ("+", "-"):
        return Value.of_phase(first.phase() + (last.phase() if name == "+" else -last.phase()))
    if name == "*":
        varying, other = (first, last) if first.polynomial is not None else (last, first)
        return Value.of_phase(varying.phase() * _factor(other))
    if name == "/" and last.polynomial is None:
        return Value.of_phase(first.phase() * _factor(divided(Value(Fraction(1)), last.real())))
    if name in ("**", "pow") and last.polynomial is None and (exponent := last.whole() or 0) > 0:
        check_limit(exponent, MAX_DEGREE, "as a power of a parameter")
        return Value.of_phase(math.prod([_factor(first)] * (exponent - 1), start=first.phase()))
    for operand in reversed(operands):
        operand.need_number("a divisor" if name == "/" else quoted(name))
    raise AssertionError("no operand has parameters")


def _factor(value: Value) -> Phase:
    """The value itself, and not in multiples of pi. It is exact if it can be."""
    if value.polynomial is not None:
        return value.polynomial * math.pi
    return float(value) if value.real().power else value.coefficient


def _like_terms(combine: Callable[..., Fraction | float]) -> Callable[[Value, Value], Value]:
    def operation(left: Value, right: Value) -> Value:
        if left.power == right.power or not left.coefficient or not right.coefficient:
            return Value(combine(left.coefficient, right.coefficient), left.power if left.coefficient else right.power)
        return Value(combine(float(left), float(right)))

    return operation


def _scaled(combine: Callable[..., Fraction | float], sign: int) -> Callable[[Value, Value], Value]:
    def operation(left: Value, right: Value) -> Value:
        result = combine(left.coefficient, right.coefficient)
        if isinstance(result, float):
            _checked(result, left.coefficient, right.coefficient)
        return Value(result, left.power + sign * right.power)

    return operation


def _power(base: Value, exponent: Value) -> Value:
    whole = exponent.whole()
    if (
        whole is not None
        and isinstance(base.coefficient, Fraction)
        and abs(whole) * _bits(base.coefficient) <= 2 * _MAX_BITS
    ):
        return Value(base.coefficient**whole, base.power * whole)
    return Value(_checked(math.pow(float(base), float(exponent)), base.coefficient))


negated = Operation("-", 1, lambda value: Value(-value.coefficient, value.power))
# These take every operand as real.
added = Operation("+", 2, _like_terms(operator.add))
subtracted = Operation("-", 2, _like_terms(operator.sub))
modulo = Operation("%", 2, _like_terms(operator.mod))
multiplied = Operation("*", 2, _scaled(operator.mul, 1))
divided = Operation("/", 2, _scaled(operator.truediv, -1))
raised = Operation("**", 2, _power)
