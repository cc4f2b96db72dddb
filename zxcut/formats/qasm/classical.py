"""The classical types of OpenQASM 3, with their operators, casts and functions, for values known while reading."""

import cmath
import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from zxcut.algebra.phase import Phase
from zxcut.algebra.symbols import Expression
from zxcut.errors import ZxcutError, quoted
from zxcut.formats.expression import (
    ANGLE,
    COMPLEX,
    DURATION,
    INTEGER,
    PI,
    Operation,
    Value,
    added,
    divided,
    modulo,
    multiplied,
    negated,
    raised,
    subtracted,
)

TYPES = ("int", "uint", "float", "angle", "bool", "bit", "complex", "duration", "stretch")
# Wider values than this are not what any file means, and would be slow.
_MAX_WIDTH = 1024
_FLOATS_BY_WIDTH = {16: "float16", 32: "float32"}
# A stretch, or a sum of seconds and the device's own unit. It can say how long to wait, but gives no number.
ANY_DURATION = Value(Fraction(0), kind=DURATION)
_SECONDS = {"ns": Fraction(1, 10**9), "ms": Fraction(1, 10**3), "s": Fraction(1)}
_SECONDS |= dict.fromkeys(("us", "\xb5s", "\u03bcs"), Fraction(1, 10**6))
UNITS_OF_TIME = ("dt", *_SECONDS)


def integer(number: int, width: int | None = None, subtype: str = "uint") -> Value:
    """With a width, the number wraps round to fit it: in two's complement if the `subtype` is "int"."""
    if width is None:
        return Value(Fraction(number), kind=INTEGER)
    offset = 1 << (width - 1) if subtype == "int" else 0
    return Value(Fraction((number + offset) % (1 << width) - offset), kind=INTEGER, width=width, subtype=subtype)


def duration(length: Value, unit: str) -> Value:
    """A number of one of the `UNITS_OF_TIME`."""
    return Value(length.coefficient * _SECONDS.get(unit, 1), kind=DURATION, subtype="dt" if unit == "dt" else "s")


def cast_to(type_name: str, width: int | None) -> Operation:
    return Operation(type_name, 1, partial(cast, type_name=type_name, width=width))


def cast(value: Value, type_name: str, width: int | None) -> Value:
    """The value as one of the `TYPES`."""
    if width is not None and not 0 < width <= _MAX_WIDTH:
        raise ZxcutError(f"the width of a type must be from 1 to {_MAX_WIDTH} bits, not {quoted(width)}")
    if type_name in ("duration", "stretch"):
        return value if value.kind == DURATION else ANY_DURATION
    if type_name == "complex":
        return _from_complex(_as_complex(value))
    if type_name == "bool":
        return integer(bool(value.real().coefficient), 1)
    if type_name == "angle" and value.subtype == "bit":
        if width not in (None, value.width):
            raise ZxcutError(f"only {width} bits can be cast to an angle[{width}], not {value.width}")
        return _angle_of_bits(value)
    if type_name == "angle":
        return _angle(value, width, round)
    if type_name == "float":
        return _float(value.real(), width)
    if value.kind == ANGLE and width is not None:  # its bits
        return integer(math.floor(value.phase() / 2 * 2**width), width, type_name)
    number = math.trunc(float(value.real()) if value.power else value.real().coefficient)
    if type_name == "bit" and width is None:
        width = 1
    if width is None and number < 0 and type_name == "uint":
        raise ZxcutError(f"a uint with no width cannot be {number}")
    return integer(number, width, type_name)


def declared(value: Value, type_name: str, width: int | None) -> Value:
    """As `cast`, but an integer must be whole already, and must fit."""
    result = cast(value, type_name, width)
    if type_name in ("int", "uint", "bit") and value.kind != ANGLE and result.whole() != value.whole():
        raise ZxcutError(
            "it is not a whole number" if value.whole() is None else f"it does not fit its {width or 1} bits"
        )
    return result


def is_truncated(dividend: Value, divisor: Value) -> bool:
    """Whether dividing the two drops a remainder, as it would not in OpenQASM 2."""
    return dividend.kind == divisor.kind == INTEGER and bool(dividend.coefficient % divisor.coefficient)


def _float(value: Value, width: int | None) -> Value:
    if width not in _FLOATS_BY_WIDTH:
        return value
    with np.errstate(over="ignore"):
        return Value(float(np.array(float(value), _FLOATS_BY_WIDTH[width])))


def _angle(value: Value, width: int | None, to_whole: Callable[[Phase], int]) -> Value:
    """An angle lies from 0 up to a turn, and one with a width is a whole number of its steps."""
    phase = value.phase() % 2
    assert not isinstance(phase, Expression)
    if width is not None:
        steps = 2 ** (width - 1)
        phase = Fraction(to_whole(Fraction(phase) * steps), steps) % 2
    return Value(phase, 1, ANGLE, width)


def _angle_of_bits(bits: Value) -> Value:
    """The highest bit stands for pi."""
    assert bits.width is not None
    return Value(Fraction(2 * _whole(bits), 1 << bits.width), 1, ANGLE, bits.width)


def _bits_of(value: Value) -> Value:
    """An angle as its bits, and an integer as it is."""
    if value.kind != ANGLE:
        return value
    if value.width is None:
        raise ZxcutError("an operation on the bits of an angle needs its width, as in angle[8]")
    return cast(value, "bit", value.width)


def _as_complex(value: Value) -> complex:
    return complex(float(value._replace(imaginary=0).real()), value.imaginary)


def _from_complex(number: complex) -> Value:
    if not cmath.isfinite(number):
        raise OverflowError
    return Value(number.real, kind=COMPLEX, imaginary=number.imag)


def _whole(value: Value) -> int:
    if (number := value.whole()) is None:
        raise ZxcutError("an operation on bits needs whole numbers")
    return number


def _arithmetic(real: Operation, on_complex: Callable[[complex, complex], complex]) -> Operation:
    def function(left: Value, right: Value) -> Value:
        kinds = left.kind, right.kind
        if DURATION in kinds:
            return _with_durations(real, left, right)
        if COMPLEX in kinds:
            return _from_complex(on_complex(_as_complex(left), _as_complex(right)))
        result = real(left, right)
        if real is divided and kinds in ((INTEGER, INTEGER), (ANGLE, ANGLE)):
            return integer(math.trunc(result.coefficient))
        if kinds == (INTEGER, INTEGER) and isinstance(result.coefficient, Fraction) and result.whole() is not None:
            return result._replace(kind=INTEGER)
        if kinds in _KINDS_THAT_GIVE_AN_ANGLE.get(real.name, ()):
            widths = [operand.width for operand in (left, right) if operand.kind == ANGLE]
            return _angle(result, None if None in widths else max(filter(None, widths)), math.floor)
        return result

    return Operation(real.name, 2, function)


def _with_durations(real: Operation, left: Value, right: Value) -> Value:
    """Durations add, and are scaled by numbers. The ratio of two is a number, if they are in one unit."""
    units = [operand.subtype for operand in (left, right) if operand.kind == DURATION]
    is_scaled = len(units) == 1 and (real is multiplied or (real is divided and left.kind == DURATION))
    is_alike = len(units) == 2 and units[0] == units[1] and real in (added, subtracted, divided)
    if not units[0] or not (is_scaled or is_alike):
        return ANY_DURATION
    result = real(*map(_length, (left, right)))
    return result if is_alike and real is divided else result._replace(kind=DURATION, subtype=units[0])


def _length(value: Value) -> Value:
    return Value(value.coefficient, value.power) if value.kind == DURATION else value.real()


def _remainder(left: Value, right: Value) -> Value:
    """That of integers has the sign of the dividend, as in C, to match a division that truncates."""
    if left.kind == right.kind == INTEGER:
        size = abs(_whole(left)) % abs(_whole(right))
        return integer(-size if left.coefficient < 0 else size)
    return modulo(left.real(), right.real())


def _negative(value: Value) -> Value:
    if value.kind == ANGLE:
        return _angle(negated(value), value.width, round)
    if value.kind == INTEGER and value.subtype != "int":
        return integer(-_whole(value))
    return value._replace(coefficient=-value.coefficient, imaginary=-value.imaginary)


def _bitwise(name: str, function: Callable[[int, int], int]) -> Operation:
    """The result has the type of the wider operand, unless that cannot hold the other, as with C's promotions."""

    def on_values(left: Value, right: Value) -> Value:
        if name == "^" and any(own.kind != ANGLE and own.whole() is None for own in (left, right)):
            raise ZxcutError("'^' is exclusive or in OpenQASM 3, which needs whole numbers; a power is '**'")
        narrow, wide = sorted(map(_bits_of, (left, right)), key=lambda own: own.width or 0)
        number = function(_whole(narrow), _whole(wide))
        if ANGLE in (left.kind, right.kind):
            if narrow.width != wide.width:
                raise ZxcutError(f"{name!r} on an angle needs two operands of one width")
            return _angle_of_bits(integer(number, wide.width))
        if narrow.width is None:
            fits = _whole(integer(_whole(narrow), wide.width, wide.subtype)) == _whole(narrow)
        else:
            fits = (narrow.subtype == "int") == (wide.subtype == "int")
        return integer(number, wide.width if fits else None, wide.subtype)

    return Operation(name, 2, on_values)


def _with_bits_changed(value: Value, change: Callable[[int], int]) -> Value:
    """The result has the same type, so bits that leave its width are lost."""
    bits = _bits_of(value)
    changed = integer(change(_whole(bits)), bits.width, bits.subtype)
    return _angle_of_bits(changed) if value.kind == ANGLE else changed


def _shift(name: str, function: Callable[[int, int], int]) -> Operation:
    def on_values(value: Value, places: Value) -> Value:
        if _whole(places) < 0:
            raise ZxcutError(f"{name!r} cannot shift by a negative number of places")
        if _whole(places) > _MAX_WIDTH and (name == "<<" or value.kind == ANGLE):
            raise OverflowError
        if value.kind == ANGLE and value.width is None:
            factor = Fraction(2) ** (_whole(places) if name == "<<" else -_whole(places))
            return _angle(multiplied(value, Value(factor)), None, round)
        return _with_bits_changed(value, lambda number: function(number, _whole(places)))

    return Operation(name, 2, on_values)


def _test(name: str, function: Callable[[Any, Any], object]) -> Operation:
    def on_values(left: Value, right: Value) -> Value:
        are_alike = left.kind == right.kind == DURATION and left.subtype == right.subtype != ""
        left, right = (_length(own) if are_alike else own.real() for own in (left, right))
        numbers = (left.coefficient, right.coefficient) if left.power == right.power else (float(left), float(right))
        return integer(bool(function(*numbers)), 1)

    return Operation(name, 2, on_values)


def _popcount(value: Value) -> Value:
    return integer((_whole(_bits_of(value)) % 2 ** (value.width or _MAX_WIDTH)).bit_count())


def _rotated(value: Value, places: int) -> Value:
    if (width := value.width) is None:
        raise ZxcutError("rotating needs a value with a width, such as a uint[8]")
    return _with_bits_changed(value, lambda number: (number % 2**width) * (2**width + 1) >> (-places % width))


def _bit(value: Value, place: Value) -> Value:
    width, index = value.width or _MAX_WIDTH, _whole(place)
    if not -(value.width or 0) <= index < width:
        raise ZxcutError(f"index {quoted(index)} is out of range for these bits")
    return integer(_whole(_bits_of(value)) >> (index % width), 1, "bit")


def bits_at(value: Value, places: Sequence[int]) -> Value:
    """Some bits of an integer or an angle, with the first place as the lowest."""
    number = _whole(_bits_of(value))
    return integer(sum((number >> place & 1) << own for own, place in enumerate(places)), len(places), "bit")


def _analytic(name: str, module_name: str) -> Operation:
    def function(value: Value) -> Value:
        if value.kind == COMPLEX:
            return _from_complex(getattr(cmath, module_name)(_as_complex(value)))
        return Value(getattr(math, module_name)(float(value.real())))

    return Operation(name, 1, function)


def _to_whole(name: str, function: Callable[[Phase], int]) -> Operation:
    return Operation(
        name, 1, lambda value: Value(Fraction(function(float(value) if value.power else value.real().coefficient)))
    )


_KINDS_THAT_GIVE_AN_ANGLE = {
    "+": [(ANGLE, ANGLE)],
    "-": [(ANGLE, ANGLE)],
    "*": [(ANGLE, INTEGER), (INTEGER, ANGLE)],
    "/": [(ANGLE, INTEGER)],
}

POWER = _arithmetic(raised, operator.pow)
DIVISION = _arithmetic(divided, operator.truediv)
BIT = Operation("[", 2, _bit)
# From the loosest binding to the tightest. Signs and powers bind tighter than all.
_LEVELS = [
    [_test("||", lambda a, b: a or b)],
    [_test("&&", lambda a, b: a and b)],
    [_bitwise("|", operator.or_)],
    [_bitwise("^", operator.xor)],
    [_bitwise("&", operator.and_)],
    [_test("==", operator.eq), _test("!=", operator.ne)],
    [_test("<", operator.lt), _test("<=", operator.le), _test(">", operator.gt), _test(">=", operator.ge)],
    [_shift("<<", operator.lshift), _shift(">>", operator.rshift)],
    [_arithmetic(added, operator.add), _arithmetic(subtracted, operator.sub)],
    [_arithmetic(multiplied, operator.mul), DIVISION, Operation("%", 2, _remainder)],
]
INFIX = {operation.name: (level, operation) for level, operations in enumerate(_LEVELS) for operation in operations}
PREFIX = {
    "+": Operation("+", 1, lambda value: value),
    "-": Operation("-", 1, _negative),
    "!": Operation("!", 1, lambda value: integer(not value.real().coefficient, 1)),
    "~": Operation("~", 1, partial(_with_bits_changed, change=operator.invert)),
}
_ANALYTIC = {name: name for name in ("sin", "cos", "tan", "exp", "log", "sqrt", "asin", "acos", "atan")}
_ANALYTIC |= {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}
FUNCTIONS = {
    operation.name: operation
    for operation in (
        *(_analytic(name, module_name) for name, module_name in _ANALYTIC.items()),
        _to_whole("floor", math.floor),
        _to_whole("ceiling", math.ceil),
        Operation("mod", 2, _remainder),
        POWER._replace(name="pow"),
        Operation("popcount", 1, _popcount),
        Operation("rotl", 2, lambda value, places: _rotated(value, _whole(places))),
        Operation("rotr", 2, lambda value, places: _rotated(value, -_whole(places))),
        Operation("real", 1, lambda value: value._replace(imaginary=0).real()),
        Operation("imag", 1, lambda value: Value(value.imaginary)),
    )
}
_TAU, _EULER = multiplied(Value(Fraction(2)), PI), Value(math.e)
CONSTANTS = {"pi": PI, "π": PI, "tau": _TAU, "τ": _TAU, "euler": _EULER, "ℇ": _EULER}
CONSTANTS |= {"true": integer(1, 1), "false": integer(0, 1)}
