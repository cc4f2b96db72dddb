"""Reading a circuit as a Clifford and rotations about Pauli strings, by moving its Clifford gates to the end."""

from collections.abc import Iterable, Sequence
from functools import reduce

from zxcut.algebra.gf2 import mask_of, ones
from zxcut.algebra.phase import Phase, from_eighths
from zxcut.circuit.gates import Gate, gathering, inverse, phase_gates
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


def anticommute(first: Product, second: Product) -> bool:
    return bool((first[0] & second[1] ^ first[1] & second[0]).bit_count() & 1)


class Frame:
    """The Clifford gates so far, C, as the string C† P C that each X and Z after them is at the start."""

    def __init__(self, qubits: int) -> None:
        self._xs: list[Product] = [(1 << qubit, 0, 0) for qubit in range(qubits)]
        self._zs: list[Product] = [(0, 1 << qubit, 0) for qubit in range(qubits)]

    def axis(self, qubit: int) -> PauliString:
        """That of a phase gate on this qubit."""
        return as_string(self._zs[qubit])

    def image(self, string: PauliString) -> PauliString:
        """C P C†: what a string at the start is after the gates."""
        x = mask_of(qubit for qubit, own in enumerate(self._zs) if anticommute(string, own))
        z = mask_of(qubit for qubit, own in enumerate(self._xs) if anticommute(string, own))
        factors = [*map(self._xs.__getitem__, ones(x)), *map(self._zs.__getitem__, ones(z))]
        return PauliString(x, z, as_string(reduce(times, factors, (0, 0, (x & z).bit_count()))) != string)

    def tableau(self) -> list[PauliString]:
        """That of C†."""
        return [as_string(own) for pair in zip(self._xs, self._zs, strict=True) for own in pair]

    def apply(self, gate: Gate) -> None:
        """A basic Clifford gate, or a global phase."""
        if not gate.qubits:
            return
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


def _read(gates: Sequence[Gate], qubits: int) -> tuple[list[Rotation], list[Gate], Frame]:
    frame, rotations, rest = Frame(qubits), [], []
    for gate in gates:
        named = [gate]
        if (angle := angle_of(gate)) is not None:
            named, angle = clifford_part(gate.qubits[0], angle)
            rotations += [Rotation(frame.axis(gate.qubits[0]), angle)] if angle else []
        for own in named:
            frame.apply(own)
        rest += named
    return rotations, rest, frame


def rotations_of(gates: Sequence[Gate], qubits: int) -> tuple[list[Rotation], list[Gate]]:
    """Basic gates as rotations, and then Clifford gates and global phases."""
    return _read(gates, qubits)[:2]


def form_of_inverse(gates: Sequence[Gate], qubits: int) -> tuple[RotationForm, list[Gate]]:
    """The inverse of some basic gates. Its Clifford is the inverse of the gates that are returned with it."""
    rotations, rest, frame = _read(gates, qubits)
    undone = [Rotation(axis, -angle) for axis, angle, _ in reversed(rotations)]
    phase = total_phase([-gate.phases[0] for gate in rest if not gate.qubits])
    return RotationForm(frame.tableau(), undone, phase), [gate for gate in rest if gate.qubits]


def gates_of_rotations(rotations: Iterable[Rotation]) -> list[Gate]:
    """Each by gathering its string onto one qubit and spreading it again, with no thought for the number of gates."""
    gates: list[Gate] = []
    for (x, z, is_negative), angle, _ in rotations:
        if not (qubits := ones(x | z)):
            gates += [Gate("gphase", (), (angle,))] * is_negative
        elif angle:
            turns = gathering(qubits, "".join("IXZY"[(x >> qubit & 1) + 2 * (z >> qubit & 1)] for qubit in qubits))
            turns += [Gate("x", (qubits[-1],))] * is_negative
            gates += [*turns, *phase_gates(qubits[-1], angle), *inverse(turns)]
    return gates
