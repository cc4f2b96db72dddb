"""The pass that puts an ancilla in place of each Hadamard between T gates, so that TODD can take them all at once.

A *Hadamard gadget* joins a qubit by a CZ to an ancilla in |+>, which takes its place, and measures the qubit in the X
basis. The outcome 1 leaves an X on the new qubit. All the measurements are put off until after the T gates, where that
X has become a Clifford correction (Heyfron and Campbell, arXiv:1712.01557). The Hadamards are first made as few as they
can be, by the method of Vandaele, Martiel, Perdrix and Vuillot (arXiv:2302.07040).
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from zxcut.algebra.gf2 import combine, echelon, highest, low_bits, mask_of, ones, reduced_echelon
from zxcut.algebra.phase import PI_OVER_4, from_eighths, is_t_like, to_eighths
from zxcut.circuit.gates import Gate, inverse, on_qubits, phase_gates
from zxcut.circuit.instructions import IfElse, Instruction, Measure
from zxcut.synthesis.basic_gates import cx, cz, decomposed
from zxcut.synthesis.frame import Frame, anticommute, gates_of_rotations, rotations_of
from zxcut.synthesis.layers import wide_windows
from zxcut.synthesis.resynthesis import as_network
from zxcut.synthesis.rotations import PauliString, Rotation
from zxcut.synthesis.todd import MAX_VARIABLES, ToddSearch, clifford_of

# A longer stretch costs TODD much more time, and a new one costs about one T gate.
_MOST_ROTATIONS = 300


def with_gadgets(gates: Sequence[Gate], search: ToddSearch, ancillas: range, first_bit: int) -> list[Instruction]:
    """The same channel. The ancillas start and end in |0>, and each is measured into a bit of its own."""
    instructions: list[Instruction] = []
    for window in wide_windows(gates):
        qubits, wires = len(window.qubits), [*window.qubits, *ancillas[:MAX_VARIABLES]]
        rotations, rest = rotations_of(window.own_gates(), qubits)
        pending, width, has_gained = list[Gate](), qubits, False
        for stretch in _stretches(rotations, min(len(ancillas), MAX_VARIABLES - qubits)):
            gadgets = _Gadgets(stretch, qubits) if is_t_like(stretch[0].angle) else None
            if gadgets is None or not gadgets.consumed or (unitary := gadgets.unitary(search)) is None:
                pending += gates_of_rotations(stretch)
                continue
            has_gained, width = True, qubits + len(gadgets.consumed)
            instructions += on_qubits(as_network(pending + unitary, width), wires)
            for number, correction in enumerate(gadgets.corrections()):
                wire, bit = wires[qubits + number], first_bit + number
                then = (*on_qubits(correction, wires), Gate("x", (wire,)))
                instructions += [Gate("h", (wire,)), Measure((wire,), bit), IfElse((bit,), "1", then)]
            pending = inverse(gadgets.cliffords)
        instructions += on_qubits(as_network(pending + rest, qubits), wires) if has_gained else window.gates
    return instructions


def _stretches(rotations: list[Rotation], most_hadamards: int) -> Iterator[list[Rotation]]:
    """Of T rotations or of others. The Hadamards that one needs are the rank of which anticommute with earlier ones."""
    for _, run in groupby(rotations, lambda own: is_t_like(own.angle)):
        stretch, rows = list[Rotation](), list[int]()
        for rotation in run:
            row = mask_of(place for place, own in enumerate(stretch) if anticommute(own.axis, rotation.axis))
            rows = list(echelon([*rows, row]).values())
            if len(rows) > most_hadamards or len(stretch) == _MOST_ROTATIONS:
                yield stretch
                stretch, rows = [], []
            stretch.append(rotation)
        yield stretch


class _Gadgets:
    """A stretch of T rotations as phases on parities, whose variables are the qubits and then one for each Hadamard.

    `cliffords` are the gates that make each rotation diagonal in its turn. Doing that backwards first gives the frame
    to start from in which they need the fewest Hadamards. `consumed` has the parity that each of those acts on.
    """

    def __init__(self, stretch: list[Rotation], qubits: int) -> None:
        self._qubits, self._frame, self.cliffords = qubits, Frame(qubits), list[Gate]()
        for rotation in reversed(stretch):
            self._make_diagonal(rotation.axis)
        self._opening = len(self.cliffords)
        self._wires, self.consumed = [1 << qubit for qubit in range(qubits)], list[int]()
        self._t_gates, self._s_gates = Counter[int](), Counter[int]()  # the eighths on each parity
        for rotation in stretch:
            for gate in self._make_diagonal(rotation.axis):
                self._follow(gate)
            _, z, is_negative = self._frame.image(rotation.axis)
            self._t_gates[combine(self._wires, z)] += int(to_eighths(rotation.angle)) * (-1 if is_negative else 1)

    def _make_diagonal(self, axis: PauliString) -> list[Gate]:
        x, z, _ = self._frame.image(axis)
        if not x:
            return []
        qubit, *others = ones(x)
        gates = [*(cx(qubit, other) for other in others), *[Gate("s", (qubit,))] * ((x & z).bit_count() & 1)]
        for gate in (gates := [*gates, Gate("h", (qubit,))]):
            self._frame.apply(gate)
        self.cliffords += gates
        return gates

    def _follow(self, gate: Gate) -> None:
        wires, qubit = self._wires, gate.qubits[-1]
        if gate.controls:
            wires[qubit] ^= wires[gate.qubits[0]]
        elif gate.name == "s":
            self._s_gates[wires[qubit]] += 2
        else:
            self.consumed.append(wires[qubit])
            wires[qubit] = 1 << self._qubits + len(self.consumed) - 1

    def unitary(self, search: ToddSearch) -> list[Gate] | None:
        """All up to the measurements, with the consumed parities on the ancillas. None if TODD gains nothing."""
        odd = [parity for parity, eighths in self._t_gates.items() if eighths & 1]
        if len(fewer := search.best(odd)) == len(odd):
            return None
        ancillas = range(self._qubits, self._qubits + len(self.consumed))
        difference = self._t_gates.copy()
        difference.subtract(fewer)
        gates = [*self.cliffords[: self._opening], *(Gate("h", (ancilla,)) for ancilla in ancillas)]
        gates += gates_of_rotations([Rotation(PauliString(0, parity), PI_OVER_4) for parity in fewer])
        gates += _diagonal_gates(difference, ancillas.stop)
        fresh = iter(ancillas)
        for gate in self.cliffords[self._opening :]:
            pair = (*gate.qubits, next(fresh)) if gate.name == "h" else None
            gates += [gate] if pair is None else decomposed([cz(*pair), Gate("swap", pair)])
        return gates

    def corrections(self) -> Iterator[list[Gate]]:
        """For each ancilla in turn. The outcome 1 has flipped its variable, in every later phase and on the wires."""
        parities = [*self._wires, *self.consumed]
        width = len(parities)
        solved = reduced_echelon(parity << width | 1 << wire for wire, parity in enumerate(parities))
        on_wires = {highest(own) - width: own & low_bits(width) for own in solved}
        for variable in range(self._qubits, width):
            change = Counter[int]()
            for parity, eighths in (*self._t_gates.items(), *self._s_gates.items()):
                if parity >> variable & 1:
                    change[combine(on_wires, parity)] -= 2 * eighths
            for later, parity in enumerate(self.consumed, self._qubits):  # the CZ of a later gadget
                if parity >> variable & 1:
                    change[on_wires[later]] += 4
            flips = [Gate("x", (wire,)) for wire, parity in enumerate(parities) if parity >> variable & 1]
            yield _diagonal_gates(change, width) + flips


def _diagonal_gates(eighths_on: Counter[int], qubits: int) -> list[Gate]:
    gates: list[Gate] = []
    for qubit, (turns, row) in enumerate(zip(*clifford_of(eighths_on, qubits), strict=True)):
        gates += [*phase_gates(qubit, from_eighths(2 * turns)), *(cz(other, qubit) for other in ones(row))]
    return gates
