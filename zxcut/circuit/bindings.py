"""What a bound circuit remembers of the circuit that it was bound from, so that queries can share their planning."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

from zxcut.algebra.phase import Eighths, to_eighths
from zxcut.algebra.symbols import Expression, Value, Variable
from zxcut.circuit.gates import Gate
from zxcut.circuit.primitives import PrimitiveCircuit


@dataclass(eq=False)
class Template:
    """A circuit with symbols, as it was when it was bound. `gates` is None unless it is unitary."""

    gates: tuple[Gate, ...] | None
    cache: dict[str, Any] = field(default_factory=dict)  # by queries


@dataclass(eq=False)
class Binding:
    """Numbers for some of a template's symbols. `angles` has what each expression in a gate became."""

    template: Template
    values: Mapping[Variable, Value]
    angles: Mapping[Expression, Value]
    _eighths: dict[Expression, Eighths] = field(default_factory=dict)

    def followed_by(self, values: Mapping[Variable, Value], angles: Mapping[Expression, Value]) -> "Binding":
        """This partial binding, and then another."""
        joined = {old: angles[new] if isinstance(new, Expression) else new for old, new in self.angles.items()}
        return Binding(self.template, {**self.values, **values}, joined)

    @cached_property
    def is_generic(self) -> bool:
        """Whether there are floats, and none gave an exact angle, so that nothing is lost by reducing with symbols."""
        has_all = all(own in self.values for expression in self.angles for own in expression.variables)
        are_floats = [isinstance(angle, float) for angle in self.angles.values()]
        return (
            self.template.gates is not None
            and has_all
            and any(are_floats)
            and are_floats == [*map(self._has_floats, self.angles)]
        )

    def put_into(self, circuit: PrimitiveCircuit) -> PrimitiveCircuit:
        """Primitives that were lowered from the template, at these values."""
        # Equal gates share their expressions, and those are slow to hash.
        expressions = {id(b): b for _, _, b in circuit.primitives if isinstance(b, Expression)}
        numbers = {key: self.eighths(expression) for key, expression in expressions.items()}
        return PrimitiveCircuit(circuit.wires, [(kind, a, numbers.get(id(b), b)) for kind, a, b in circuit.primitives])

    def eighths(self, weight: Eighths) -> Eighths:
        """At these values. A sum of many angles is rounded once, after whole turns are taken off."""
        if not isinstance(weight, Expression):
            return weight
        if (known := self._eighths.get(weight)) is None:
            total = Fraction(0)
            for monomial, coefficient in weight.terms.items():
                total += math.prod(
                    (Fraction(*self.values[own].as_integer_ratio()) for own in monomial), start=coefficient
                )
            total -= 8 * round(total / 8)
            known = self._eighths[weight] = float(total) if self._has_floats(weight) else to_eighths(Fraction(total, 4))
        return known

    def _has_floats(self, expression: Expression) -> bool:
        return not expression.is_exact or any(isinstance(self.values.get(own), float) for own in expression.variables)
