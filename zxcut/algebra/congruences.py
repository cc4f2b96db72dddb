"""Solving for symbols modulo 2 pi: finding values at which some polynomials are some given phases."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from zxcut.algebra.phase import PI, ZERO_PHASE, Phase, is_pauli, wrapped
from zxcut.algebra.symbols import Expression, Variable, as_bit, symbol_of

Values = dict[Variable, Phase]

# Two floats agree if they are this close, relative to the larger. It allows for the rounding of a few sums.
_RELATIVE_ROUNDING = 2.0**-48


class _Row(NamedTuple):
    """The sum of each unknown times its coefficient is `total`, modulo 2."""

    coefficients: dict[Variable, Fraction]
    total: Phase

    def less(self, multiple: int, other: "_Row") -> "_Row":
        unknowns = self.coefficients.keys() | other.coefficients.keys()
        left = {own: self.coefficients.get(own, 0) - multiple * other.coefficients.get(own, 0) for own in unknowns}
        return _Row({own: Fraction(value) for own, value in left.items() if value}, self.total - multiple * other.total)


def solutions(forms: Sequence[Phase], phases: Sequence[Phase], unknowns: Sequence[Variable]) -> Iterator[Values]:
    """Values of the unknowns that make each form its phase: one set for each setting of the Booleans that has any.

    The phases may hold symbols too, and the values then do. Those are not the unknowns, even where they have the same
    names. Real unknowns are solved for from the forms that are linear in them, and any that those leave free are 0. The
    other forms are only checked.
    """
    apart = {own: own._replace(name=f"the unknown {own.name}") for own in unknowns}
    renaming: Values = {own: symbol_of(new) for own, new in apart.items()}
    equations = [(value_at(form, renaming), phase) for form, phase in zip(forms, phases, strict=True)]
    reals = [own for own in apart.values() if not own.boolean]
    for values in _boolean_settings(equations, [own for own in apart.values() if own.boolean], {}):
        rows = (_linear_row(value_at(form, values), phase, reals) for form, phase in equations)
        values |= _solved([row for row in rows if row is not None], reals)
        if all(agree(value_at(form, values), phase) for form, phase in equations):
            yield {own: values[new] for own, new in apart.items()}


def value_at(form: Phase, values: Values) -> Phase:
    return form.bound(values) if isinstance(form, Expression) else form


def agree(first: Phase, second: Phase) -> bool:
    """Whether two phases are equal modulo 2 pi, at all values of any symbols, and in floats but for rounding."""
    difference = wrapped(first - second)
    if not isinstance(difference, float):
        return difference == 0
    size = max(abs(float(own.constant if isinstance(own, Expression) else own)) for own in (first, second))
    return abs(math.remainder(difference, 2)) <= _RELATIVE_ROUNDING * size


def _boolean_settings(equations: list[tuple[Phase, Phase]], bits: list[Variable], known: Values) -> Iterator[Values]:
    """A bit that is all that is unknown in a form k pi + c is read off. Any other is tried both ways."""
    for form, phase in equations:
        rest = value_at(form, known)
        if isinstance(rest, Expression) and isinstance(whole := rest.varying % 2, Expression) and whole.is_whole:
            (bit, *others) = next(iter(whole.terms))
            if len(whole.terms) == 1 and not others and bit in bits:
                wanted = wrapped(phase - rest.constant)
                if is_pauli(wanted) and (value := as_bit(wanted)) is not None:
                    yield from _boolean_settings(equations, [own for own in bits if own != bit], known | {bit: value})
                return
    if not bits:
        yield dict(known)
        return
    for value in (ZERO_PHASE, PI):
        yield from _boolean_settings(equations, bits[1:], known | {bits[0]: value})


def _linear_row(form: Phase, phase: Phase, unknowns: list[Variable]) -> _Row | None:
    if not isinstance(form, Expression):
        return None
    terms = {monomial: own for monomial, own in form.terms.items() if any(each in unknowns for each in monomial)}
    if any(len(monomial) > 1 for monomial in terms):
        return None
    rest = form.bound(dict.fromkeys(unknowns, ZERO_PHASE))
    return _Row({monomial[0]: own for monomial, own in terms.items()}, phase - rest)


def _solved(rows: list[_Row], unknowns: list[Variable]) -> Values:
    """A solution, if any. Only whole multiples of a row hold modulo 2, so it eliminates by Euclid's algorithm."""
    pivots = []
    for unknown in unknowns:
        holding = [row for row in rows if unknown in row.coefficients]
        rows = [row for row in rows if unknown not in row.coefficients]
        if holding:
            pivot = holding.pop()
            for row in holding:
                while unknown in row.coefficients:
                    pivot, row = row, pivot.less(pivot.coefficients[unknown] // row.coefficients[unknown], row)
                rows.append(row)
            pivots.append((unknown, pivot))
    values: Values = dict.fromkeys(unknowns, ZERO_PHASE)
    for unknown, (coefficients, total) in reversed(pivots):
        for other, coefficient in coefficients.items():
            total -= coefficient * values[other]  # the unknown itself is still 0
        values[unknown] = wrapped(total) / coefficients[unknown]
    return values
