"""A cheap search for an input and an outcome on which two circuits or diagrams differ."""

import itertools
import random

import numpy as np

from zxcut import costs
from zxcut.algebra.scalar import Scalar, is_close, log2_ceiling, log2_error_of
from zxcut.calculus.diagram import Diagram
from zxcut.circuit.circuit import Circuit
from zxcut.circuit.layout import Layout
from zxcut.circuit.primitives import PrimitiveCircuit, adjoint, lower, preparation
from zxcut.equivalence.pair import FREE, Side, Wiring
from zxcut.equivalence.verdict import Witness
from zxcut.execution.runner import Runner
from zxcut.execution.strategies import CONTRACT
from zxcut.queries.amplitudes import amplitude_problem
from zxcut.queries.problems import CircuitProblem, Problem, wire_counts
from zxcut.queries.runs import open_runner, solve
from zxcut.queries.samplers import Sampler

_TRIES = 24
# A guess takes a sample and two amplitudes, and none of those may take more than its share of what is left.
_SHARES = 3
_ALPHABETS = ("01", "+-", "01+-")
# Inexact amplitudes must differ by this much, so that rounding is never shown as a difference.
_CLEAR_DIFFERENCE = 1e-6
# They must also differ by this many bits more than their errors, which two spellings of one angle never do.
_BITS_BEYOND_ERROR = 10


def find_witness(a: Side, b: Side, wiring: Wiring, overlap: Scalar, memory: int, budget: float) -> Witness | None:
    """The first guess on which the moduli differ, or else the first on which the phases do, or else None.

    The search ends once it has taken about `budget` operations.
    """
    width = max(wire_counts(side)[0] for side in (a, b))
    sides = _Placed(a, wiring.of_a, width), _Placed(b, wiring.of_b, width)
    rng, by_phase = random.Random(0), None
    with open_runner({"memory": memory}, "witness") as runner:
        for attempt, alphabet, side in zip(range(_TRIES), itertools.cycle(_ALPHABETS), itertools.cycle(sides)):
            initial = "".join(rng.choice(alphabet) if state == FREE else state for state in wiring.initial)
            outcome = "".join(rng.choices(alphabet, k=len(wiring.of_a.outputs)))
            # Random outcomes mostly have the amplitude 0, so they are drawn from a side.
            outcome = side.drawn_outcome(runner, initial, outcome, attempt, budget / _SHARES) or outcome
            values = []
            for own in sides:
                problem = own.amplitude(initial, outcome)
                planned, _ = problem.plan_within(budget / _SHARES, CONTRACT, runner.resources)
                if planned is None:
                    return by_phase
                values.append(solve(runner, "", problem, planned).value)
                budget -= planned.job.operations + planned.setup_cost
            x, y = values
            if _differ(x * x.conjugate(), y * y.conjugate()):
                return Witness(initial, outcome, x, y)
            if by_phase is None and _differ(x, y) and _differ(x * overlap, y * abs(overlap)):
                by_phase = Witness(initial, outcome, x, y)
            budget -= side.building_cost + sum(own.building_cost for own in sides)
            if budget < 0:
                break
    return by_phase


class _Placed:
    """One side, taking strings with a character for each qubit. Its other wires are 0."""

    def __init__(self, side: Side, layout: Layout, width: int) -> None:
        self._layout = layout
        self._source = lower(side.gates, width) if isinstance(side, Circuit) else side
        self._widths = (width, width) if isinstance(side, Circuit) else wire_counts(side)
        if isinstance(self._source, Diagram):
            self.building_cost = costs.BUILT_PRIMITIVE * len(self._source.graph)
        else:  # other angles are several times slower to add
            each = costs.TRACED_PRIMITIVE if self._source.is_clifford_t else costs.BUILT_PRIMITIVE
            self.building_cost = each * (len(self._source.primitives) + width)

    def amplitude(self, initial: str, outcome: str) -> Problem:
        initial, outcome = self._on_wires(initial, outcome)
        if isinstance(self._source, Diagram):
            return amplitude_problem(self._source, initial, outcome)
        return CircuitProblem(self._source, initial, outcome)

    def drawn_outcome(self, runner: Runner, initial: str, like: str, seed: int, budget: float) -> str | None:
        """A sample in the same bases as the outcome `like`, if one is cheap to draw."""
        if isinstance(self._source, Diagram) or not like:
            return None
        initial, like = self._on_wires(initial, like)
        bases = ["01" if state in "01" else "+-" for state in like]
        to_zeros = adjoint(preparation("".join(basis[0] for basis in bases)))
        turned = PrimitiveCircuit(self._source.wires, [*self._source.primitives, *to_zeros])
        bits = Sampler(runner, "", turned, initial, 1, np.random.default_rng(seed)).draw_if_cheap(budget)
        return None if bits is None else "".join(bases[wire][bits[0, wire]] for wire in self._layout.outputs)

    def _on_wires(self, initial: str, outcome: str) -> tuple[str, str]:
        inputs, outputs = ["0"] * self._widths[0], ["0"] * self._widths[1]
        for characters, wires, states in (
            (inputs, self._layout.inputs, initial),
            (outputs, self._layout.outputs, outcome),
        ):
            for wire, state in zip(wires, states, strict=True):
                characters[wire] = state
        return "".join(inputs), "".join(outputs)


def _differ(x: Scalar, y: Scalar) -> bool:
    """Inexact values must be clearly apart, and by more than their errors."""
    difference = x - y
    is_beyond_error = log2_error_of(difference) < log2_ceiling(difference) - _BITS_BEYOND_ERROR
    return is_beyond_error and not is_close(x, y, _CLEAR_DIFFERENCE)
