"""Correctly rounded decimals and exact formulas for scalars.

The real and imaginary parts of an exact scalar have the form (a + b sqrt(2)) 2^k, with integers of any size. `Real`
orders and rounds such numbers, and their square roots, without passing through a float. The functions after it print
scalars: exact ones as formulas, and inexact ones with only the digits that their error leaves.
"""

import decimal
import math
import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from zxcut.algebra import ring
from zxcut.algebra.phase import phase_text
from zxcut.algebra.rounding import NO_ERROR, UNBOUNDED, log2, log2_sum

_ROUNDING_GUARD_DIGITS = 30
_DIGITS_PER_BIT = math.log10(2)
_SPECIFICATION = re.compile(
    r"(?:(?P<fill>.)?(?P<align>[<>=^]))?(?P<sign>[-+ ]?z?)(?P<alternate>#?)(?P<zeros>0?)(?P<width>[0-9]*)"
    r"(?P<grouping>[,_]?)(?:\.(?P<precision>[0-9]+))?(?P<kind>[eEfFgGn%]?)",
    re.DOTALL,
)
_DEFAULT_PRECISION, _DIGITS_OF_A_FLOAT = 6, 17
# The general format has no exponent from 10 to this power on.
_SMALLEST_PLAIN = -4

# Within this power of 2 either way, a float holds the value, and Python can print it.
_MAX_FLOAT_EXPONENT = 900
_FLOAT_DIGITS, _GUARD_DIGITS = 15, 10
# Rounding to two digits takes off less than this adds.
_ROUNDED_UP = 1.05
# Up to this, a power of 2 is multiplied out.
_MAX_SPELT_TWOS = 20


class Real(NamedTuple):
    """x = (whole + roots sqrt(2)) 2^twos; or, if it `is_root`, the number with the sign of x whose square is |x|."""

    whole: int
    roots: int
    twos: int
    is_root: bool = False

    @property
    def sign(self) -> int:
        larger = self.whole if self.whole**2 > 2 * self.roots**2 else self.roots
        return (larger > 0) - (larger < 0)

    def times(self, factor: int) -> "Real":
        factor *= factor if self.is_root else 1
        return self._replace(whole=self.whole * factor, roots=self.roots * factor)

    def floor(self) -> int:
        """The largest integer that is no larger."""
        estimate = int(self.rounded(0))
        return estimate - (compare(self, Real(estimate, 0, 0)) < 0)

    def rounded(self, places: int) -> Decimal:
        """To so many decimal places, with a tie going to the even digit."""
        rough = self.decimal(1)
        digits = rough.adjusted() + places + 2
        if digits < 0 or not rough:
            return Decimal((rough.is_signed(), (0,), -places))
        return self._sharp(digits).quantize(Decimal((0, (1,), -places)), context=_context(digits + 1))

    def decimal(self, digits: int) -> Decimal:
        """To so many significant digits."""
        return _context(digits).plus(self._sharp(digits))

    def _sharp(self, digits: int) -> Decimal:
        """With enough digits beyond these for the two parts to cancel, and to tell a tie from what is near one."""
        own_digits = math.ceil(_DIGITS_PER_BIT * max(self.whole.bit_length(), self.roots.bit_length()))
        with decimal.localcontext(_context(2 * digits + 3 * own_digits + _ROUNDING_GUARD_DIGITS)):
            total = Decimal(self.whole) + (self.roots * Decimal(2).sqrt() if self.roots else 0)
            value = total * Decimal(2) ** self.twos
            return abs(value).sqrt().copy_sign(value) if self.is_root else value


def compare(x: Real, y: Real) -> int:
    """The sign of x - y, exactly."""
    if x.sign != y.sign or not x.sign:
        return (x.sign > y.sign) - (x.sign < y.sign)
    if x.is_root != y.is_root:
        x, y = (own if own.is_root else _as_root(own) for own in (x, y))
    # Neither bracket is further from 1 than its bits allow, so a wider gap decides, with no shift of that many bits.
    if abs(x.twos - y.twos) > sum(part.bit_length() + 2 for part in (x.whole, x.roots, y.whole, y.roots)):
        return x.sign if x.twos > y.twos else -x.sign
    up, down = max(x.twos - y.twos, 0), max(y.twos - x.twos, 0)
    return Real((x.whole << up) - (y.whole << down), (x.roots << up) - (y.roots << down), 0).sign


def _as_root(x: Real) -> Real:
    return Real(x.sign * (x.whole**2 + 2 * x.roots**2), x.sign * 2 * x.whole * x.roots, 2 * x.twos, is_root=True)


def _context(digits: int) -> decimal.Context:
    return decimal.Context(digits, decimal.ROUND_HALF_EVEN, decimal.MIN_EMIN, decimal.MAX_EMAX, traps=[])


def formatted(real: Real, imaginary: Real | None, specification: str) -> str:
    """As `format` gives a float, or a complex number if there is an imaginary part, but with every digit right."""
    format(0.0 if imaginary is None else 0j, specification)  # which refuses what Python would
    fields = _SPECIFICATION.fullmatch(specification)
    if fields is None:
        raise ValueError(f"the format {specification!r} is not supported for a scalar")
    sign, digits, suffix = _pieces(real, fields, fields["sign"])
    fill, align, width = fields["fill"] or fields["zeros"] or " ", fields["align"], int(fields["width"] or 0)
    whole, point, fraction = digits.partition(".")
    if imaginary is not None:
        its_sign, its_digits, its_suffix = _pieces(imaginary, fields, "+" + fields["sign"].lstrip("-+ "))
        its_whole, its_point, its_fraction = its_digits.partition(".")
        suffix += f"{its_sign}{_grouped(its_whole, fields['grouping'])}{its_point}{its_fraction}{its_suffix}j"
    rest = point + fraction + suffix
    if (align or ("=" if fields["zeros"] else ">")) != "=":
        return format(sign + _grouped(whole, fields["grouping"]) + rest, f"{fill}{align or '>'}{width or ''}")
    room = width - len(sign) - len(rest)
    return sign + _grouped(whole, fields["grouping"], room if fill == "0" else 0).rjust(room, fill) + rest


def _grouped(digits: str, separator: str, zero_filled_to: int = 0) -> str:
    padding = f"0{zero_filled_to}" if zero_filled_to > 0 else ""
    return format(Decimal(digits), f"{padding}{',' * bool(separator)}f").replace(",", separator)


def _pieces(x: Real, fields: re.Match[str], sign_option: str) -> tuple[str, str, str]:
    """The sign, the digits with their point, and any exponent or per cent sign."""
    kind, keeps_zeros = fields["kind"].lower(), bool(fields["alternate"])
    precision = int(fields["precision"] or (_DEFAULT_PRECISION if kind else _DIGITS_OF_A_FLOAT))
    if kind in ("f", "%"):
        value = (x.times(100) if kind == "%" else x).rounded(precision)
        digits, suffix = f"{value.copy_abs():f}", kind.strip("f")
    else:
        significant = precision + 1 if kind == "e" else max(precision, 1)
        value = x.decimal(significant)
        exponent = value.adjusted() if value else 0
        is_plain = kind != "e" and _SMALLEST_PLAIN <= exponent < significant - (not kind)
        shift = 0 if is_plain else exponent
        digits = f"{value.copy_abs().scaleb(-shift, _context(significant)):.{significant - 1 - exponent + shift}f}"
        suffix = "" if is_plain else f"{'E' if fields['kind'].isupper() else 'e'}{exponent:+03}"
        if kind != "e" and not keeps_zeros and "." in digits:
            digits = digits.rstrip("0").removesuffix(".")
        if not kind and is_plain and "." not in digits:
            digits += ".0"
    is_negative = x.sign < 0 and bool(value or "z" not in sign_option)
    return "-" if is_negative else sign_option.strip("-z"), digits + "." * (keeps_zeros and "." not in digits), suffix


def integer_text(number: int) -> str:
    """Decimal digits, past the length at which `str` refuses."""
    return f"{decimal.Decimal(number):f}"


def real_text(mantissa: float, exponent: int, digits: int) -> str:
    """mantissa * 2^exponent in decimal, at any size."""
    if abs(exponent) < _MAX_FLOAT_EXPONENT:
        return f"{mantissa * 2.0**exponent + 0.0:.{digits}g}"
    if not mantissa:
        return "0"
    with decimal.localcontext(
        decimal.Context(digits + _GUARD_DIGITS, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
    ) as context:
        number = decimal.Decimal(mantissa) * decimal.Decimal(2) ** exponent
        context.prec = digits
        return f"{number.normalize():e}"


def decimal_text(mantissa: complex, exponent: int, digits: int) -> str:
    real, imaginary = (real_text(part, exponent, digits) for part in (mantissa.real, mantissa.imag))
    return _join([real, imaginary + "i"]) or "0"


def digits_that_hold(mantissa: complex, exponent: int, log2_error: float, most: int = _FLOAT_DIGITS) -> str:
    """The value in decimal, right to within one in its last place, or "" if not even its first digit is."""
    if log2_error == NO_ERROR:
        return decimal_text(mantissa, exponent, most)
    last_place = math.ceil((log2_error + 1) * _DIGITS_PER_BIT)  # rounding to it may add as much error again
    parts = []
    for part, unit in ((mantissa.real, ""), (mantissa.imag, "i")):
        first_place = math.floor((math.log2(abs(part)) + exponent) * _DIGITS_PER_BIT) if part else -math.inf
        if first_place >= last_place:
            parts.append(real_text(part, exponent, int(min(first_place - last_place + 1, most))) + unit)
    return _join(parts)


def bound_text(log2_bound: float) -> str:
    """A bound to two digits, rounded up."""
    if log2_bound == NO_ERROR:
        return "0"
    exponent = math.floor(log2_bound)
    return real_text(_ROUNDED_UP * 2.0 ** (log2_bound - exponent), exponent, 2)


def inexact_text(mantissa: complex, exponent: int, log2_error: float, most: int = _FLOAT_DIGITS) -> str:
    """The digits that hold, or else how small the value is known to be."""
    if digits := digits_that_hold(mantissa, exponent, log2_error, most):
        return f"≈ {digits}"
    if log2_error >= UNBOUNDED / 2:
        return "unknown (no digit holds)"
    return f"0 ± {bound_text(log2_sum(log2(abs(mantissa)) + exponent, log2_error))} (no digit holds)"


def exact_text(element: ring.Element, power: int, turn: Fraction) -> str:
    """element * sqrt(2)^power * e^(i pi turn), as integers and roots of 2 over a power of 2."""
    if element == ring.ZERO:
        return "0"
    a, b, c, d = ring.scale(element, power & 1)
    parts, twos = [2 * a, b - d, 2 * c, b + d], (power >> 1) - 1  # w = (1 + i) sqrt(2) / 2
    while not any(part & 1 for part in parts):
        parts, twos = [part >> 1 for part in parts], twos + 1
    if 0 < twos <= _MAX_SPELT_TWOS:
        parts, twos = [part << twos for part in parts], 0
    terms = [_term(part, name) for part, name in zip(parts, ("", "√2", "i", "i√2"), strict=True) if part]
    text = _join(terms)
    if len(terms) > 1 and (twos or turn):
        text = f"({text})"
    if twos > 0:
        text = f"{text}·2^{twos}".removeprefix("1·")
    elif twos < 0:
        text += f"/{1 << -twos}" if twos >= -_MAX_SPELT_TWOS else f"/2^{-twos}"
    if turn:
        rotation = f"exp({phase_text(turn, 'iπ')})"
        text = rotation if text == "1" else f"{text} · {rotation}"
    return text


def _term(coefficient: int, name: str) -> str:
    if name and abs(coefficient) == 1:
        return name if coefficient > 0 else f"-{name}"
    return integer_text(coefficient) + name


def _join(terms: list[str]) -> str:
    return " + ".join(term for term in terms if term not in ("0", "0i")).replace("+ -", "- ")
