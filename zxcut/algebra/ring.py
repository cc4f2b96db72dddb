"""Arithmetic in Z[w], w = e^(i pi/4). An element a + b w + c w^2 + d w^3 is the tuple (a, b, c, d)."""

import math

from zxcut.algebra.gf2 import lowest

Element = tuple[int, int, int, int]

ZERO: Element = (0, 0, 0, 0)
ONE: Element = (1, 0, 0, 0)
# A float's 53 bits, and enough more that the last of them is right.
_SPARE_BITS = 72


def multiply(x: Element, y: Element) -> Element:
    a, b, c, d = x
    e, f, g, h = y
    return (
        a * e - b * h - c * g - d * f,
        a * f + b * e - c * h - d * g,
        a * g + b * f + c * e - d * h,
        a * h + b * g + c * f + d * e,
    )


def rotate(x: Element, eighths: int) -> Element:
    """x w^eighths."""
    a, b, c, d = x
    if eighths & 4:
        a, b, c, d = -a, -b, -c, -d
    if eighths & 2:
        a, b, c, d = -c, -d, a, b
    return (-d, a, b, c) if eighths & 1 else (a, b, c, d)


def scale(x: Element, power: int) -> Element:
    """x sqrt(2)^power, for power >= 0."""
    a, b, c, d = x
    if power & 1:
        a, b, c, d = b - d, a + c, b + d, c - a
    shift = power >> 1
    return a << shift, b << shift, c << shift, d << shift


def remove_sqrt2(x: Element) -> tuple[Element, int]:
    """Write a non-zero x as y sqrt(2)^power, with y not divisible by sqrt(2)."""
    a, b, c, d = x
    shift = lowest(a | b | c | d)
    a, b, c, d = a >> shift, b >> shift, c >> shift, d >> shift
    has_odd_sum = ((a ^ c) | (b ^ d)) & 1  # sqrt(2) divides x just where a + c and b + d are both even
    if has_odd_sum:
        return (a, b, c, d), 2 * shift
    return ((b - d) >> 1, (a + c) >> 1, (b + d) >> 1, (c - a) >> 1), 2 * shift + 1


def conjugate(x: Element) -> Element:
    return x[0], -x[3], -x[2], -x[1]


def cofactor(x: Element) -> Element:
    """The product of the three other Galois conjugates: x times this is an integer, the norm of x."""
    duplicate = (x[0], -x[1], x[2], -x[3])
    return multiply(conjugate(x), multiply(duplicate, conjugate(duplicate)))


def approximate(x: Element) -> tuple[complex, int]:
    """x as mantissa * 2^exponent, to full float precision however much its terms cancel."""
    a, b, c, d = x
    # p + q/sqrt(2) is at least about 1/(|p| + |q|) unless it is zero, which bounds the guard bits needed.
    guard = 2 * max(map(abs, x)).bit_length() + _SPARE_BITS
    root_half = math.isqrt(1 << (2 * guard - 1))
    real, imaginary = (a << guard) + (b - d) * root_half, (c << guard) + (b + d) * root_half
    size = max(abs(real), abs(imaginary)).bit_length()
    return complex(real / (1 << size), imaginary / (1 << size)), size - guard
