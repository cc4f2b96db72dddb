"""Reading a circuit as a Clifford and rotations about Pauli strings, by moving its Clifford gates to the end."""

from collections.abc import Sequence

from zxcut.algebra.phase import Phase, from_eighths
from zxcut.circuit.gates import Gate, phase_gates
from zxcut.synthesis.basic_gates import angle_of, total_phase
from zxcut.synthesis.rotations import PauliString, Rotation, RotationForm, split_phase

# i^k times X on the qubits of one mask, times Z on those of another, as (x, z, k).
Product = tuple[int, int, int]


def times(first: Product, second: Product, turns: int = 0) -> Product:
    """Their product, times i^turns."""
    return (
        first[0] ^ second[0],
        first[1] ^ second[1],
        first[2] + second[2] + turns + 2 * (first[1] & second[0]).bit_count() & 3,
    )


def as_product(string: PauliString) -> Product:
    return string.x, string.z, (string.x & string.z).bit_count() + 2 * string.is_negative & 3


def as_string(product: Product) -> PauliString:
    """It must be Hermitian. XZ is -iY."""
    x, z, turns = product
    return PauliString(x, z, bool(turns - (x & z).bit_count() & 2))


def anticommute(first: PauliString, second: PauliString) -> bool:
    return bool((first.x & second.z ^ first.z & second.x).bit_count() & 1)


class Frame:
    """The Clifford gates so far, C, as the string C† P C that each X and Z after them is at the start."""

    def __init__(self, qubits: int) -> None:
        self._xs: list[Product] = [(1 << qubit, 0, 0) for qubit in range(qubits)]
        self._zs: list[Product] = [(0, 1 << qubit, 0) for qubit in range(qubits)]

    def axis(self, qubit: int) -> PauliString:
        """That of a phase gate on this qubit."""
        return as_string(self._zs[qubit])

    def tableau(self) -> list[PauliString]:
        """That of C†."""
        return [as_string(own) for pair in zip(self._xs, self._zs, strict=True) for own in pair]

    def apply(self, gate: Gate) -> None:
        """A basic Clifford gate."""
        xs, zs, name, qubit = self._xs, self._zs, gate.name, gate.qubits[-1]
        if gate.controls:
            control = gate.qubits[0]
            if name == "x":
                xs[control], zs[qubit] = times(xs[control], xs[qubit]), times(zs[control], zs[qubit])
            else:
                xs[control], xs[qubit] = times(xs[control], zs[qubit]), times(zs[control], xs[qubit])
        elif name == "h":
            xs[qubit], zs[qubit] = zs[qubit], xs[qubit]
        elif name in ("s", "sdg"):
            xs[qubit] = times(xs[qubit], zs[qubit], 3 if name == "s" else 1)
        elif name in ("sx", "sxdg"):
            zs[qubit] = times(xs[qubit], zs[qubit], 1 if name == "sx" else 3)
        else:
            xs[qubit] = times(xs[qubit], (0, 0, 2 * (name != "x")))
            zs[qubit] = times(zs[qubit], (0, 0, 2 * (name != "z")))


def clifford_part(qubit: int, angle: Phase) -> tuple[list[Gate], Phase]:
    """A phase gate as named Clifford gates, and the angle of a rotation."""
    quarter_turns, rest = split_phase(angle)
    return phase_gates(qubit, from_eighths(2 * quarter_turns)) if quarter_turns else [], rest


def form_of_inverse(gates: Sequence[Gate], qubits: int) -> tuple[RotationForm, list[Gate]]:
    """The inverse of some basic gates. Its Clifford is the inverse of the gates that are returned with it."""
    frame, cliffords, rotations, phases = Frame(qubits), [], [], []
    for gate in gates:
        if not gate.qubits:
            phases.append(-gate.phases[0])
        elif (angle := angle_of(gate)) is None:
            frame.apply(gate)
            cliffords.append(gate)
        else:
            named, angle = clifford_part(gate.qubits[0], angle)
            rotations += [Rotation(frame.axis(gate.qubits[0]), -angle)] if angle else []
            cliffords += named
            for own in named:
                frame.apply(own)
    return RotationForm(frame.tableau(), rotations[::-1], total_phase(phases)), cliffords
