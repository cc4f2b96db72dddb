"""Probes: the overlap of two circuits on one input state.

On a basis state or a product state, a circuit often stays far narrower than its whole trace, and most faults show on
most inputs. So a few probes can show that two circuits differ, at a small part of the cost. A match proves nothing.
"""

import math
import random
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, combinations

from zxcut import costs
from zxcut.algebra.scalar import ZERO, Scalar, inexact, log2_ceiling, log2_error_of, widened
from zxcut.circuit.gates import Gate, on_qubits
from zxcut.equivalence.distance import UNKNOWN, DistanceEstimate, distance_of
from zxcut.equivalence.miter import MiterTrace
from zxcut.equivalence.pair import CircuitPair, GateSequence
from zxcut.execution.runner import Runner

_AIMED_PROBES = 4
# The states that random probes choose from, in turn.
_ALPHABETS = ("01", "01", "01", "+-", "01", "01+-")
_GATES_OF_STATE = {"0": (), "1": ("x",), "+": ("h",), "-": ("x", "h")}
# No more are tried once so many have been too expensive.
_MOST_REFUSED = 2
# Far above the rounding of the squared distance that a modulus gives.
_ROUNDING = 1e-14


class Probes:
    """The overlaps of a pair on some inputs, and the `operations` spent on them.

    The inputs are random, so that their mean estimates the pair's overlap. Where the `mean` is known and shows no
    difference, a fault can only be rare, and they start with some that aim for one.
    """

    def __init__(self, runner: Runner, pair: CircuitPair, mean: Scalar | None = None) -> None:
        self._runner, self._pair = runner, pair
        self._means, self._refused, rng = [] if mean is None else [mean], 0, random.Random(0)
        at_random = ({wire: rng.choice(alphabet) for wire in pair.free_wires} for alphabet in _ALPHABETS)
        self._inputs = chain([] if mean is None else _aimed_inputs(pair, rng), at_random)
        self._overlaps: list[Scalar] = []
        self.operations = 0.0

    def estimate(self, enough: float) -> DistanceEstimate:
        """What they show, going on until some input is sure to differ by over `enough`, at any global phase."""
        while (least := self._least()) <= enough and self._refused < _MOST_REFUSED:
            if (states := next(self._inputs, None)) is None:
                break
            trace = MiterTrace(self._runner, _on_input(self._pair, states))
            if found := trace.estimate_within(costs.probe(self._pair.size)):
                self._overlaps.append(found.overlap)
            self._refused += found is None
            self.operations += trace.operations
        if not least:
            return UNKNOWN
        overlap = inexact(sum(self._overlaps, ZERO)) / len(self._overlaps)
        low = math.ldexp(least, -math.ceil(len(self._pair.free_wires) / 2))  # one input's part in the mean square
        distance = max(distance_of(overlap), low)
        return replace(UNKNOWN, overlap=widened(overlap, 1), distance=distance, low=low, least=least)

    def _least(self) -> float:
        """From each modulus that is short of 1, and from each two overlaps that are apart.

        The overlap on each input, and the mean of all, is within the worst difference of the best phase.
        """
        short = (2 - 2 * 2 ** log2_ceiling(overlap) - _ROUNDING for overlap in self._overlaps)
        gaps = [x - y for x, y in combinations([*self._overlaps, *self._means], 2)]
        apart = (2 ** log2_ceiling(gap) / 2 - 2 ** log2_error_of(gap) for gap in gaps)
        return max([0.0, *(math.sqrt(own) for own in short if own > 0), *apart])


def _on_input(pair: CircuitPair, states: dict[int, str]) -> CircuitPair:
    prepared = [Gate(name, (wire,)) for wire, state in states.items() for name in _GATES_OF_STATE[state]]
    a, b = GateSequence.added(prepared).then(pair.a), GateSequence.added(on_qubits(prepared, pair.starts)).then(pair.b)
    return replace(pair, a=a, b=b, zeros=frozenset(pair.starts))


def _aimed_inputs(pair: CircuitPair, rng: random.Random) -> Iterator[dict[int, str]]:
    """Basis states that fire the gates with the most controls, and that of all ones."""
    gates = pair.a.gates + on_qubits(pair.b.gates, {partner: wire for wire, partner in pair.starts.items()})
    for gate in sorted(gates, key=lambda gate: len(gate.controls), reverse=True)[:_AIMED_PROBES]:
        aimed = dict(zip(gate.qubits, gate.controls.ljust(len(gate.qubits), "1"), strict=True))
        yield {wire: aimed.get(wire, rng.choice("01")) for wire in pair.free_wires}
    yield dict.fromkeys(pair.free_wires, "1")
