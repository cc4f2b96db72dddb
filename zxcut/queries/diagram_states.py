"""The state that a diagram stands for, as the queries about measurements see it.

A diagram need not be unitary, so its state need not have norm 1. Every probability and expectation is therefore a ratio
of two closed diagrams, <state| operator |state> over <state|state>.
"""

from collections.abc import Sequence
from functools import cached_property

from zxcut.algebra.scalar import ONE, holds_to, square_root
from zxcut.algebra.symbols import need_values
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.validation import check_string
from zxcut.circuit.diagrams import primitives_diagram
from zxcut.circuit.primitives import Primitive, PrimitiveCircuit, projector
from zxcut.errors import ZxcutError
from zxcut.execution.runner import Runner
from zxcut.queries.problems import DiagramProblem
from zxcut.queries.runs import Result, combined, solve

# A norm in floats that holds fewer bits may be nothing but rounding.
_BITS_OF_A_NORM = 10


def plugged(diagram: Diagram, initial: str | None, query: str, measured: bool = False) -> Diagram:
    """A new diagram with no inputs, from the arguments of a query."""
    if measured:
        raise ZxcutError("a diagram has no classical bits; leave out `measured` to report its outputs")
    need_values(diagram.symbols, query)
    return diagram.plug(check_string(initial, len(diagram.inputs), "initial", each="input"))


class DiagramState:
    """The normalised state of a valid diagram with no inputs. Making one computes the norm, and refuses zero."""

    def __init__(self, runner: Runner, diagram: Diagram) -> None:
        self._runner, self._ket = runner, diagram.copy()
        if diagram.scalar:  # it cancels in every ratio, and so need not round
            self._ket.scalar = ONE
        self.qubits, self._bra = len(diagram.outputs), self._ket.adjoint()
        self.norm = solve(runner, "norm", DiagramProblem(self._ket.compose(self._bra)))
        if not self.norm.value or not holds_to(self.norm.value, _BITS_OF_A_NORM):
            how = "zero" if self.norm.value.is_exact else "zero, or so near it that rounding hides its norm"
            raise ZxcutError(f"the state of this diagram is {how}, so it has no probabilities")

    @cached_property
    def diagram(self) -> Diagram:
        """With the scalar that gives it norm 1."""
        normalised = self._ket.copy()
        normalised.scalar = ONE / square_root(abs(self.norm.value.real))
        return normalised

    def expectation(self, stage: str, operator: Sequence[Primitive]) -> Result:
        """Of a Hermitian operator. The result leaves out the cost of the `norm`."""
        middle = primitives_diagram(PrimitiveCircuit(self.qubits, list(operator)), self.qubits)
        result = solve(self._runner, stage, DiagramProblem(self._ket.compose(middle).compose(self._bra)))
        return combined([result], (result.value.real / self.norm.value.real).real)

    def probability(self, stage: str, pattern: str) -> Result:
        """Of a pattern, in which each "." is a qubit that is summed over."""
        if "." in pattern:
            result = self.expectation(stage, projector(pattern))
            return combined([result], abs(result.value))
        result = solve(self._runner, stage, DiagramProblem(self._ket.plug(outcome=pattern)))
        return combined([result], abs((result.value * result.value.conjugate()).real / self.norm.value.real))
