"""The pass that writes windows of a circuit afresh as Pauli networks, and keeps those that have fewer two-qubit gates.

A *window* is a set of gates on a few qubits that can be made to stand together. Wide ones find what only cancels over a
long range, and narrow ones still gain where the greedy search loses its way in a wide one.
"""

import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from zxcut.algebra.scalar import argument_of
from zxcut.circuit.gates import Gate, inverse, on_qubits
from zxcut.circuit.primitives import lower
from zxcut.engine.pathsum.builders import PathSumBuilder
from zxcut.synthesis.basic_gates import decomposed, renumbered, two_qubit_count
from zxcut.synthesis.effort import Effort
from zxcut.synthesis.frame import form_of_inverse
from zxcut.synthesis.pauli_network import DECAY, TABLEAU_SHARE, is_rotation, synthesise


class Attempt(NamedTuple):
    """One way to run the search: from which end, and with which of its weights."""

    from_the_start: bool
    decay: float = DECAY
    tableau_share: float = TABLEAU_SHARE


class Sweep(NamedTuple):
    """One run through all the windows of a size. Those that are gathered from the end of the circuit are others."""

    most_qubits: int
    most_gates: int
    attempts: tuple[Attempt, ...]
    backwards: bool

    @staticmethod
    def drawn(rng: random.Random) -> "Sweep":
        attempt = Attempt(rng.random() < 0.5, rng.uniform(0.4, 0.97), 2 ** rng.uniform(-4, 1))
        qubits, gates = round(3 * (MOST_QUBITS / 3) ** rng.random()), round(30 * (_MOST_GATES / 30) ** rng.random())
        return Sweep(qubits, gates, (attempt,), rng.random() < 0.5)


MOST_QUBITS, _MOST_GATES = 64, 4000
_STEPS_OF_AN_ATTEMPT, _GATES_GATHERED_IN_A_STEP = 4, 20
# Structured circuits do best with much weight on the tableau, and random ones with little.
_FROM_BOTH_ENDS = Attempt(True, 0.85, 0.1), Attempt(False, 0.7, 1.0)
NARROW = Sweep(8, 200, (Attempt(False),), backwards=True), Sweep(3, 200, (Attempt(True),), backwards=False)
USUAL = NARROW[1], Sweep(MOST_QUBITS, _MOST_GATES, _FROM_BOTH_ENDS, backwards=False), *NARROW


@dataclass
class Window:
    qubits: list[int]
    gates: list[Gate] = field(default_factory=list)

    def own_gates(self) -> list[Gate]:
        """On the qubits 0, 1 and so on."""
        return renumbered(self.gates, self.qubits)


def windows(gates: Iterable[Gate], most_qubits: int, most_gates: int) -> Iterator[Window]:
    """In the order of the circuit. A gate joins the windows of its qubits, or else ends the larger."""
    open_at: dict[int, Window] = {}
    phases = Window([])
    for gate in gates:
        joined = [open_at.get(qubit) or Window([qubit]) for qubit in gate.qubits]
        if len(joined) == 2 and joined[0] is not joined[1]:
            joined.sort(key=lambda own: len(own.gates))
        else:
            del joined[1:]
        while (
            sum(len(own.qubits) for own in joined) > most_qubits or sum(len(own.gates) for own in joined) >= most_gates
        ):
            yield (ended := joined.pop())
            for qubit in ended.qubits:
                open_at.pop(qubit, None)
            joined[:0] = [Window([qubit]) for qubit in gate.qubits if qubit in ended.qubits]
        window = joined.pop() if joined else phases
        for other in joined:
            window.qubits += other.qubits
            window.gates += other.gates
            open_at.update(dict.fromkeys(other.qubits, window))
        open_at.update(dict.fromkeys(gate.qubits, window))
        window.gates.append(gate)
    yield from {id(window): window for window in open_at.values()}.values()
    yield phases


def resynthesised(gates: Sequence[Gate], sweeps: Sequence[Sweep], effort: Effort, is_fixed: bool) -> list[Gate]:
    """With `is_fixed`, the sweeps are all made, however little effort is left."""
    current = list(gates)
    for most_qubits, most_gates, attempts, backwards in sweeps:
        better: list[Gate] = []
        known: dict[tuple[Gate, ...], list[Gate] | None] = {}  # arithmetic has the same few windows many times
        effort.spend(len(current) / _GATES_GATHERED_IN_A_STEP, is_fixed)
        for window in windows(inverse(current) if backwards else current, most_qubits, most_gates):
            # It takes one gate fewer than there are qubits just to join them.
            count, found = two_qubit_count(window.gates), None
            if count >= max(len(window.qubits), 1) and (is_fixed or not effort.is_spent):
                if (key := tuple(own := window.own_gates())) not in known:
                    known[key] = _best_network(own, len(window.qubits), attempts, count - 1)
                    effort.spend(len(attempts) * (_STEPS_OF_AN_ATTEMPT + len(own) / 2), is_fixed)
                found = known[key]
            better += window.gates if found is None else on_qubits(found, window.qubits)
        current = inverse(better) if backwards else better
    return current


def as_network(gates: list[Gate], qubits: int) -> list[Gate]:
    """Basic gates that were written with no thought for their number, as the best network if that is any better."""
    found = _best_network(gates, qubits, _FROM_BOTH_ENDS, two_qubit_count(gates) - 1)
    return gates if found is None else found


def _best_network(gates: list[Gate], qubits: int, attempts: Sequence[Attempt], most: int) -> list[Gate] | None:
    """Basic gates that are equal to these, if an attempt finds some with at most so many on two qubits."""
    forms = {own: form_of_inverse(gates if own else inverse(gates), qubits) for own in {own[0] for own in attempts}}
    best = None
    for from_the_start, decay, tableau_share in attempts:
        network = synthesise(forms[from_the_start][0], decay, tableau_share)
        if two_qubit_count(network) <= most:
            best, most = (from_the_start, network), two_qubit_count(network) - 1
    if best is None:
        return None
    from_the_start, network = best
    # The two Cliffords are inverses up to a global phase, which is any amplitude on the diagonal of their product.
    builder = PathSumBuilder("", qubits)
    builder.apply(lower(forms[from_the_start][1] + [own for own in network if not is_rotation(own)], qubits).primitives)
    network.append(Gate("gphase", (), (-argument_of(builder.project("").scalar),)))
    return decomposed(inverse(network) if from_the_start else network)
