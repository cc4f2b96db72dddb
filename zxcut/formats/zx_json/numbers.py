"""Phases, labels and scalars as PyZX and ZXLive spell them."""

import re
from contextlib import suppress
from fractions import Fraction
from typing import Any

from zxcut.algebra.exponentials import Exponentials
from zxcut.algebra.phase import ZERO_PHASE, Phase, as_phase, writable
from zxcut.algebra.scalar import ONE, ZERO, Scalar, as_meant
from zxcut.algebra.symbols import NAME, Expression, Symbol
from zxcut.calculus.diagram import Diagram
from zxcut.circuit.boxes import attach, closed_diagram_of
from zxcut.errors import ZxcutError, quoted
from zxcut.formats.zx_json.polynomials import Booleans, read_polynomial
from zxcut.limits import MAX_PHASE_DIGITS, check_limit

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
    closed._scale(power)
    closed._rotate(read_phase(record.get("phase", 0), booleans))
    for phase in nodes:
        closed._multiply_by_one_plus(read_phase(phase, booleans))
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
