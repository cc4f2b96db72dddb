"""Lossless JSON records of numbers, for checkpoints. Stored files depend on these spellings."""

from fractions import Fraction
from typing import Any

from zxcut.algebra.phase import Eighths
from zxcut.algebra.rounding import NO_ERROR
from zxcut.algebra.scalar import Scalar, from_float, log2_error_of


def scalar_record(scalar: Scalar, with_error: bool = True) -> dict[str, Any]:
    if scalar.is_exact:
        coefficients, power, turn = scalar.exact_form()
        # Hexadecimal, because Python and most JSON readers limit decimal integers.
        return {"coefficients": [hex(number) for number in coefficients], "sqrt2_power": power, "phase": str(turn)}
    mantissa, exponent = scalar.frexp()
    record = {"mantissa": [mantissa.real, mantissa.imag], "sqrt2_power": 2 * exponent}
    return record | {"log2_error": error_record(log2_error_of(scalar))} if with_error else record


def error_record(log2_error: float) -> float | None:
    """JSON has no infinity."""
    return None if log2_error == NO_ERROR else log2_error


def error_from_record(record: float | None) -> float:
    return NO_ERROR if record is None else record


def scalar_from_record(record: dict[str, Any]) -> Scalar:
    if "mantissa" in record:
        real, imaginary = record["mantissa"]
        return from_float(complex(real, imaginary), record["sqrt2_power"], error_from_record(record.get("log2_error")))
    a, b, c, d = (int(number, 16) for number in record["coefficients"])
    return Scalar.exact((a, b, c, d), record["sqrt2_power"], _fraction(record["phase"]))


def number_record(number: Eighths) -> int | float | str:
    return number if isinstance(number, int | float) else str(number)


def number_from_record(record: int | float | str) -> Eighths:
    return _fraction(record) if isinstance(record, str) else record


def _fraction(text: str) -> Fraction:
    numerator, _, denominator = text.partition("/")
    return Fraction(int(numerator), int(denominator or 1))
