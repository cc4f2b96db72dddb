"""The pass that merges rotations about one Pauli string, where all the rotations between them commute with it.

This is the algorithm of Zhang and Chen (arXiv:1903.12456). It reaches the T-count of full reduction, and leaves every
two-qubit gate where it is.
"""

from collections import defaultdict
from collections.abc import Sequence

from zxcut.algebra.phase import Phase, as_phase, from_eighths, sum_but_for_rounding, to_eighths
from zxcut.circuit.gates import Gate, phase_gates
from zxcut.synthesis.basic_gates import angle_of
from zxcut.synthesis.frame import Frame, anticommute, clifford_part
from zxcut.synthesis.rotations import Rotation


def merged(gates: Sequence[Gate], qubits: int) -> list[Gate]:
    """The earlier rotation moves to the later, so that a Clifford that they add up to joins the frame there."""
    frame, kept = Frame(qubits), list[Gate | None]()
    rotations: dict[int, Rotation] = {}  # by their places in `kept`
    places_with = defaultdict[tuple[int, int], list[int]](list)
    for gate in gates:
        if (angle := angle_of(gate)) is None:
            kept.append(gate)
            frame.apply(gate)
            continue
        qubit = gate.qubits[0]
        axis = frame.axis(qubit)
        places = places_with[axis[:2]]
        if places and _is_reached(places[-1], rotations):
            earlier = rotations.pop(place := places.pop())
            kept[place] = None
            if earlier.axis != axis:  # about the opposite string it is the opposite rotation, with a global phase
                kept.append(Gate("gphase", (), (earlier.angle,)))
            angle = _sum(angle, earlier.angle if earlier.axis == axis else -earlier.angle)
        named, angle = clifford_part(qubit, angle)
        for own in named:
            frame.apply(own)
        kept += named
        if angle:
            places.append(len(kept))
            rotations[len(kept)] = Rotation(axis, angle)
            kept += phase_gates(qubit, angle)
    return [gate for gate in kept if gate is not None]


def _is_reached(place: int, rotations: dict[int, Rotation]) -> bool:
    axis = rotations[place].axis
    for other in reversed(rotations):
        if other == place or anticommute(axis, rotations[other].axis):
            break
    return other == place


def _sum(first: Phase, second: Phase) -> Phase:
    return as_phase(from_eighths(sum_but_for_rounding(to_eighths(first), to_eighths(second))))
