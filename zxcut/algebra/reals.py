"""Real numbers (a + b sqrt(2)) 2^k of any size, or their square roots: their order, their rounding and their text."""

import decimal
import math
import re
from decimal import Decimal
from typing import NamedTuple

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
