"""Phases that depend on boolean parameters.

A polynomial maps parities to coefficients in multiples of pi, and stands for the sum of coefficient * parity. In a
parity, bit 0 is the constant 1 and each other bit is a parameter.
"""

from zxcut.algebra.gf2 import CONSTANT
from zxcut.algebra.phase import PI, ZERO_PHASE, Phase, is_pauli, wrapped

Polynomial = dict[int, Phase]


def polynomial_sum(terms: list[tuple[int, Phase]]) -> Polynomial:
    """The sum of some terms, with the constant apart and all multiples of pi on one parity."""
    sums: Polynomial = {CONSTANT: ZERO_PHASE}
    for parity, coefficient in terms:
        if parity & CONSTANT:
            sums[CONSTANT] += coefficient
            parity, coefficient = parity ^ CONSTANT, -coefficient
        if parity:
            sums[parity] = sums.get(parity, ZERO_PHASE) + coefficient
    result, signs = {}, 0
    for parity, coefficient in sums.items():
        if parity == CONSTANT or not is_pauli(coefficient):
            result[parity] = wrapped(coefficient)
        elif coefficient % 2:
            signs ^= parity
    if signs:
        result[signs] = wrapped(result.get(signs, ZERO_PHASE) + PI)
    return result


def times_parity(parity: int, polynomial: Polynomial) -> list[tuple[int, Phase]]:
    """The terms of parity * polynomial, by 2ab = a + b - (a xor b)."""
    return [
        term
        for other, coefficient in polynomial.items()
        for term in ((parity, coefficient / 2), (other, coefficient / 2), (parity ^ other, -coefficient / 2))
    ]


def negated_by(parity: int, polynomial: Polynomial) -> list[tuple[int, Phase]]:
    """The terms of (-1)^parity * polynomial, by a (1 - 2b) = (a xor b) - b."""
    terms = []
    for other, coefficient in polynomial.items():
        if is_pauli(coefficient):  # it is its own negative
            terms.append((other, coefficient))
        else:
            terms += [(other ^ parity, coefficient), (parity, -coefficient)]
    return terms


def as_parity(polynomial: Polynomial) -> int | None:
    """The parity p for which the phase is p pi, if it is Pauli for every value of the parameters."""
    parity = 0
    for other, coefficient in polynomial.items():
        if not is_pauli(coefficient):
            return None
        parity ^= other if coefficient else 0
    return parity


def polynomial_value(polynomial: Polynomial, setting: int) -> Phase:
    """The phase where just the parameters in `setting` are 1."""
    setting |= CONSTANT
    present = (coefficient for parity, coefficient in polynomial.items() if (parity & setting).bit_count() & 1)
    return wrapped(sum(present, ZERO_PHASE))
