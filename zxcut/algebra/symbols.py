"""Symbols, and the polynomials in them that can stand for a phase."""

import math
import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple, NoReturn, Union

from zxcut.algebra.snapping import as_number, fits_a_float, from_radians
from zxcut.errors import LimitError, ZxcutError, quoted
from zxcut.limits import MAX_COEFFICIENT_BITS, MAX_DEGREE, MAX_TERMS, check_limit

NAME = re.compile(r"(?!π)[^\W\d](?:(?!π)\w)*(?:\[[0-9]+\])?")
# The parity of a sum of more terms than this would have too many.
_MAX_TERMS_OF_A_BIT = 6
# A float is taken for a fraction with at most this denominator, if it is the nearest float to one.
_MAX_DENOMINATOR = 10**6
# Multiples of pi. Every gate has this period, and a term within twice that rounds no worse than a plain angle does.
_PERIOD, _LARGE_TERM = 4, 8


class Variable(NamedTuple):
    """It stands for a phase, in multiples of pi, even if its user gives its value in `radians`."""

    name: str
    boolean: bool
    radians: bool = False


Monomial = tuple[Variable, ...]  # in order, with a real one repeated for its power
Value = Union[Fraction, float, "Expression"]


class Expression:
    """An immutable polynomial that is not constant. Arithmetic that cancels every symbol gives a plain number.

    `terms` has the coefficient of each monomial. They are fractions, and `is_exact` is false if one stands for a float.
    """

    __slots__ = ("is_exact", "terms")

    def __init__(self, terms: dict[Monomial, Fraction], is_exact: bool) -> None:
        self.terms, self.is_exact = terms, is_exact

    @property
    def variables(self) -> set[Variable]:
        return {variable for monomial in self.terms for variable in monomial}

    @property
    def constant(self) -> Fraction | float:
        constant = self.terms.get((), Fraction(0))
        return constant if self.is_exact else as_number(float(constant))

    @property
    def varying(self) -> "Expression":
        """All but the constant."""
        return Expression({monomial: own for monomial, own in self.terms.items() if monomial}, self.is_exact)

    @property
    def is_whole(self) -> bool:
        """Whether it is plainly an integer at every value."""
        return self.is_exact and all(_is_boolean(term) and own.denominator == 1 for term, own in self.terms.items())

    def bound(self, values: Mapping[Variable, Value]) -> Value:
        """With these values put in. A large angle in floats is found exactly, and rounded once whole turns are out."""
        given = {own: values[own] for monomial in self.terms for own in monomial if own in values}
        if any(isinstance(value, float) for value in given.values()) and self._is_large_at(given):
            exactly = {own: Fraction(value) if isinstance(value, float) else value for own, value in given.items()}
            return Expression(self.terms, is_exact=False).bound(exactly)
        total: Value = Fraction(0)
        for monomial, coefficient in self.terms.items():
            term: Value = coefficient
            for variable in monomial:
                term *= values[variable] if variable in values else symbol_of(variable)
            total += term
        if isinstance(total, Expression):
            return Expression(total.terms, total.is_exact and self.is_exact)
        if self.is_exact:
            return as_number(total)
        return as_number(float(total if -_LARGE_TERM <= total <= _LARGE_TERM else total % _PERIOD))

    def _is_large_at(self, values: Mapping[Variable, Value]) -> bool:
        """Whether a product on the way may be so large that its rounding would show in the angle."""
        for monomial, coefficient in self.terms.items():
            size = abs(float(coefficient))
            for variable in monomial:
                if not isinstance(value := values.get(variable, 1), Expression):
                    size *= max(abs(float(value)), 1)
            if size > _LARGE_TERM:
                return True
        return False

    def in_radians(self) -> list[tuple[Fraction | float, int, Monomial]]:
        """The angle as a sum of coefficient * pi^power * monomial, with each symbol as `bind` takes it."""
        return [
            (coefficient if self.is_exact else float(coefficient), 1 - sum(own.radians for own in monomial), monomial)
            for monomial, coefficient in sorted(self.terms.items())
        ]

    def text(self, of_constant: Callable[[Fraction | float], str], times: str, pi: str = "") -> str:
        """As in "2a - b/4 + kπ + π/2". A Boolean term is followed by `pi`."""
        parts = []
        for monomial, coefficient in sorted(self.varying.terms.items()):
            factors = [variable.name for variable in monomial] + [pi] * bool(pi and _is_boolean(monomial))
            top, bottom = coefficient.as_integer_ratio()
            product = (times or "·").join(factors) if len(monomial) > 1 else times.join(factors)
            head = {1: "", -1: "-"}.get(top, f"{top}{times}")
            parts.append(head + product + (f"/{bottom}" if bottom > 1 else ""))
        if () in self.terms:
            parts.append(of_constant(self.constant))
        return " + ".join(parts).replace("+ -", "- ")

    def __add__(self, other: Value) -> Value:
        if (operand := _as_expression(other)) is None:
            return NotImplemented
        # Only the shorter is gone through, since a global phase gathers thousands of symbols one at a time.
        shorter, longer = (self, operand) if len(self.terms) < len(operand.terms) else (operand, self)
        terms, is_exact = longer.terms.copy(), self.is_exact and operand.is_exact
        for monomial, coefficient in shorter.terms.items():
            if total := terms.get(monomial, 0) + coefficient:
                terms[monomial] = _checked_coefficient(total)
            else:
                terms.pop(monomial, None)
        return Expression(terms, is_exact) if len(terms) > 1 and len(longer.terms) > 1 else _value(terms, is_exact)

    def __mul__(self, other: Value) -> Value:
        if (operand := _as_expression(other)) is None:
            return NotImplemented
        check_limit(len(self.terms) * len(operand.terms), MAX_TERMS, "terms in a product of symbols")
        terms: dict[Monomial, Fraction] = {}
        for first, left in self.terms.items():
            for second, right in operand.terms.items():
                monomial = tuple(sorted(first + tuple(own for own in second if not (own.boolean and own in first))))
                check_limit(len(monomial), MAX_DEGREE, "symbols in one product")
                terms[monomial] = terms.get(monomial, 0) + left * right
        return _value(terms, self.is_exact and operand.is_exact)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Expression":
        return Expression({monomial: -own for monomial, own in self.terms.items()}, self.is_exact)

    def __sub__(self, other: Value) -> Value:
        return self + -other

    def __rsub__(self, other: Value) -> Value:
        return -self + other

    def __truediv__(self, other: Value) -> Value:
        divisor = _as_expression(other)
        if divisor is None or list(divisor.terms) != [()]:
            raise ZxcutError(
                f"an expression in symbols can be divided by a number other than 0, not by {quoted(other)}"
            )
        return self * Expression({(): 1 / divisor.terms[()]}, divisor.is_exact)

    def __rtruediv__(self, other: Value) -> NoReturn:
        raise ZxcutError(f"a phase cannot be divided by the symbolic {self}")

    def __mod__(self, period: int) -> Value:
        """The same up to multiples of the period, at every value."""
        terms = {term: own % period if _is_boolean(term) else own for term, own in self.terms.items()}
        return _value(terms, self.is_exact)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expression) and (self.terms, self.is_exact) == (other.terms, other.is_exact)

    def __hash__(self) -> int:
        return hash(frozenset(self.terms.items()))

    def __repr__(self) -> str:
        return self.text(str, "*")

    def __getstate__(self) -> tuple[None, dict[str, object]]:  # the oldest protocols of pickle need it spelt out
        return None, {"terms": self.terms, "is_exact": self.is_exact}

    def _refuse(self, *_: object) -> NoReturn:
        raise unbound_error(self.variables, "this")

    # So that code which needs a number can never take a symbol for one.
    __float__ = __int__ = __round__ = __lt__ = __gt__ = __le__ = __ge__ = as_integer_ratio = _refuse


class Symbol(Expression):
    """An unknown phase, in multiples of pi, for a diagram or a circuit.

    Symbols and numbers combine by + - and *, and divide by numbers. `equivalent` compares for all their values, and
    `bind` gives them values for any other query. Two symbols of one name and kind are the same.

    Parameters
    ----------
    name : str
        Letters, digits and underscores, perhaps with an index, as in "theta[2]".
    boolean : bool, default False
        Whether it is 0 or 1, and so the phase 0 or pi. Otherwise it is any real number.

    Raises
    ------
    ZxcutError
        If the name is not of that form, or is "pi".

    Examples
    --------
    >>> a, k = zxcut.Symbol("a"), zxcut.Symbol("k", boolean=True)
    >>> 2 * (a + k * k) - a + 0.25
    a + 2*k + 1/4
    """

    __slots__ = ()

    def __init__(self, name: str, boolean: bool = False) -> None:
        if not is_plain_name(name):
            raise ZxcutError(f'a symbol has a name such as "a" or "theta[2]", not {quoted(name)}')
        super().__init__({(Variable(name, bool(boolean)),): Fraction(1)}, is_exact=True)

    @property
    def name(self) -> str:
        """That by which `bind` and a `Witness` know it."""
        return self.variables.pop().name

    @property
    def boolean(self) -> bool:
        """Whether it is 0 or 1."""
        return self.variables.pop().boolean

    @property
    def radians(self) -> bool:
        """Whether `bind` takes its value in radians, as it does for a parameter from Qiskit or OpenQASM."""
        return self.variables.pop().radians


def symbol_of(variable: Variable) -> Symbol:
    """Its name is not checked, since that of a Qiskit parameter may be any text."""
    symbol = object.__new__(Symbol)
    Expression.__init__(symbol, {(variable,): Fraction(1)}, is_exact=True)
    return symbol


def parameter(name: str) -> Symbol:
    """A real symbol that is bound in radians."""
    return symbol_of(Variable(name, boolean=False, radians=True))


def is_plain_name(name: object) -> bool:
    """Whether it can be read back from the text of a polynomial."""
    return isinstance(name, str) and bool(NAME.fullmatch(name)) and name.lower() != "pi"


def _is_boolean(monomial: Monomial) -> bool:
    return all(variable.boolean for variable in monomial)


def _as_expression(value: object) -> Expression | None:
    """A number becomes a constant one, for the length of an operation."""
    if isinstance(value, Expression):
        return value
    if isinstance(value, numbers.Rational):
        return Expression({(): Fraction(int(value.numerator), int(value.denominator))} if value else {}, True)
    if not isinstance(value, numbers.Real):
        return None
    if not math.isfinite(number := float(value)):
        raise ZxcutError(f"a symbol cannot be combined with {number}")
    exactly = Fraction(number)
    simple = exactly.limit_denominator(_MAX_DENOMINATOR)
    is_exact = exactly == simple and isinstance(as_number(number), Fraction)
    return Expression({(): simple if float(simple) == number else exactly} if number else {}, is_exact)


def _checked_coefficient(coefficient: Fraction) -> Fraction:
    if coefficient.numerator.bit_length() - coefficient.denominator.bit_length() > MAX_COEFFICIENT_BITS:
        raise LimitError(f"a number beside a symbol is past the limit of 2^{MAX_COEFFICIENT_BITS}")
    return coefficient


def _value(terms: dict[Monomial, Fraction], is_exact: bool) -> Value:
    terms = {monomial: _checked_coefficient(own) for monomial, own in terms.items() if own}
    if any(terms):
        return Expression(terms, is_exact)
    constant = terms.get((), Fraction(0))
    return constant if is_exact else float(constant)


def sum_of_expressions(expressions: Iterable[Expression]) -> Value:
    """Adding them one by one would copy the terms each time."""
    terms: dict[Monomial, Fraction] = {}
    is_exact = True
    for expression in expressions:
        is_exact &= expression.is_exact
        for monomial, coefficient in expression.terms.items():
            terms[monomial] = terms.get(monomial, 0) + coefficient
    return _value(terms, is_exact)


def as_bit(whole: Value) -> Value | None:
    """What is 0 where a whole number is even, and 1 where it is odd; or None if that would be too long."""
    odd = whole % 2
    if not isinstance(odd, Expression):
        return odd
    if len(odd.terms) > _MAX_TERMS_OF_A_BIT:
        return None
    bit: Value = Fraction(0)
    for monomial in odd.terms:
        term = _value({monomial: Fraction(1)}, is_exact=True)
        bit += term - 2 * bit * term
    return bit


def symbols_in(phases: Iterable[object]) -> tuple[Symbol, ...]:
    """In the order of their names, each of which must have one kind."""
    variables = sorted({own for phase in phases if isinstance(phase, Expression) for own in phase.variables})
    for first, second in pairwise(variables):
        if first.name == second.name:
            raise ZxcutError(f"there are two symbols named {quoted(first.name)}, of different kinds")
    return tuple(map(symbol_of, variables))


def checked_values(symbols: Iterable[Symbol], values: Mapping[Any, Any]) -> dict[Variable, Value]:
    """Those of a user's values that belong to these symbols.

    A key is a name, or anything that has one. A list of values is for the names "key[0]", "key[1]" and so on.
    """
    if not isinstance(values, Mapping):
        raise ZxcutError(f'bind takes a mapping such as {{"a": 0.25}}, not {quoted(values)}')
    by_name, checked = {getattr(key, "name", key): value for key, value in values.items()}, {}
    for name, value in list(by_name.items()):
        if isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1:
            by_name |= {f"{name}[{place}]": own for place, own in enumerate(value)}
    for symbol in symbols:
        if symbol.name in by_name:
            checked[symbol.variables.pop()] = _checked_value(symbol, by_name[symbol.name])
    return checked


def _checked_value(symbol: Symbol, value: Any) -> Value:
    if symbol.boolean:
        if isinstance(value, Expression) and value.is_whole and value * value == value:
            return value
        if value not in (0, 1):
            raise ZxcutError(f"the symbol {quoted(symbol.name)} is Boolean, so it is 0 or 1, not {quoted(value)}")
        return Fraction(int(value))
    if isinstance(value, Expression):
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not fits_a_float(value):
        raise ZxcutError(f"the symbol {quoted(symbol.name)} takes a finite real number, not {quoted(value)}")
    # A coefficient may be a fraction, so the value cannot be reduced by whole turns as a phase is.
    number = from_radians(float(value)) if symbol.radians else as_number(value)
    unreduced = float(value) / math.pi if symbol.radians else float(value)
    return number if math.isclose(number, unreduced) else unreduced


def as_bind_takes(symbols: Iterable[Symbol], phases: Mapping[str, Value]) -> dict[str, Value]:
    """Phases for some of these symbols, by name, each in its symbol's own unit."""
    in_radians = {symbol.name for symbol in symbols if symbol.radians}
    return {name: float(phase) * math.pi if name in in_radians else phase for name, phase in phases.items()}


def need_values(symbols: Iterable[Symbol], needing: str) -> None:
    """Refuse any symbols, in the name of what needs numbers."""
    if variables := {variable for symbol in symbols for variable in symbol.variables}:
        raise unbound_error(variables, needing)


def unbound_error(variables: Iterable[Variable], needing: str) -> ZxcutError:
    first, *others = sorted(variable.name for variable in variables)
    more = f" and {len(others)} more" if others else ""
    return ZxcutError(f"{needing} needs a value for the symbol {quoted(first)}{more}; give that with bind")
