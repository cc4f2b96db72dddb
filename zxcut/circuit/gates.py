"""The gate table. Each gate is defined once, in terms of simpler ones, with Qiskit's matrix and global phase."""

import difflib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from zxcut.algebra.phase import PI, PI_OVER_2, PI_OVER_4, Phase, is_clifford_t
from zxcut.errors import MAX_QUOTED, ZxcutError, quoted


class Gate(NamedTuple):
    """One gate of `Circuit.gates`, as a named tuple. `Circuit.add` makes them.

    Parameters
    ----------
    name : str
        The gate without its controls, so that a CNOT is "x".
    qubits : tuple of int
        The controls, and then the targets.
    phases : tuple of Fraction or float, optional
        The angles, in multiples of pi.
    controls : str, optional
        A character for each control: "1" where it fires on |1>, and "0" where on |0>.

    Examples
    --------
    >>> zxcut.Circuit(2).add("cx", 1, 0).gates[0]
    Gate(name='x', qubits=(1, 0), phases=(), controls='1')
    """

    name: str
    qubits: tuple[int, ...]
    phases: tuple[Phase, ...] = ()
    controls: str = ""


@dataclass(frozen=True)
class Definition:
    """A gate on qubits 0, 1, ...: `basis`, then `core`, then `basis` undone. Only the core needs the controls."""

    qubits: int
    phases: int
    core: Callable[..., Sequence[Gate]]
    basis: Sequence[Gate] = ()


def _on(name: str, qubit: int, *phases: Phase) -> Gate:
    return Gate(name, (qubit,), phases)


def _controlled(name: str, control: int, target: int, *phases: Phase) -> Gate:
    return Gate(name, (control, target), phases, "1")


def _global(phase: Phase) -> Gate:
    return Gate("gphase", (), (phase,))


def _cx(control: int, target: int) -> Gate:
    return _controlled("x", control, target)


def _p(phase: Phase) -> Callable[[], list[Gate]]:
    return lambda: [_on("p", 0, phase)]


def _u(theta: Phase, phi: Phase, lam: Phase) -> list[Gate]:
    return [_on("p", 0, lam), _on("ry", 0, theta), _on("p", 0, phi)]


def word(text: str) -> list[Gate]:
    """Gates without phases, spelt as a name and its qubits: "h2 x12" is H on 2, then a CNOT from 1 to 2."""
    gates = []
    for token in text.split():
        name = token.rstrip("0123456789")
        qubits = tuple(map(int, token[len(name) :]))
        gates.append(Gate(name, qubits, (), "1" * (len(qubits) - 1)))
    return gates


def _fixed(qubits: int, text: str) -> Definition:
    gates = word(text)
    return Definition(qubits, 0, lambda: gates)


def _rotation(qubits: int, basis: str) -> Definition:
    """A rotation about the Pauli string that `basis` turns into Z on the last qubit."""
    return Definition(qubits, 1, lambda theta: [_on("rz", qubits - 1, theta)], word(basis))


def _exchange(sign: int, qubit: int) -> Definition:
    """XX + sign YY, between Z rotations of `qubit`."""
    return Definition(
        2,
        2,
        lambda theta, beta: [
            _on("rz", qubit, sign * beta),
            Gate("rxx", (0, 1), (theta / 2,)),
            Gate("ryy", (0, 1), (sign * theta / 2,)),
            _on("rz", qubit, -sign * beta),
        ],
    )


# p and gphase are primitives under any controls, as are a bare h and an x with at most one control.
DEFINITIONS: dict[str, Definition] = {
    "gphase": Definition(0, 1, lambda theta: [_global(theta)]),
    "p": Definition(1, 1, lambda theta: [_on("p", 0, theta)]),
    "id": _fixed(1, ""),
    "z": Definition(1, 0, _p(PI)),
    "s": Definition(1, 0, _p(PI_OVER_2)),
    "sdg": Definition(1, 0, _p(-PI_OVER_2)),
    "t": Definition(1, 0, _p(PI_OVER_4)),
    "tdg": Definition(1, 0, _p(-PI_OVER_4)),
    "x": Definition(1, 0, _p(PI), word("h0")),
    "y": Definition(1, 0, lambda: word("x0"), word("sdg0")),
    "h": Definition(1, 0, lambda: word("x0"), word("s0 h0 t0")),
    "sx": Definition(1, 0, _p(PI_OVER_2), word("h0")),
    "sxdg": Definition(1, 0, _p(-PI_OVER_2), word("h0")),
    "rz": Definition(1, 1, lambda theta: [_global(-theta / 2), _on("p", 0, theta)]),
    "rx": _rotation(1, "h0"),
    "ry": _rotation(1, "sdg0 h0"),
    "r": Definition(1, 2, lambda theta, phi: [_on("p", 0, -phi), _on("rx", 0, theta), _on("p", 0, phi)]),
    "u": Definition(1, 3, _u),
    "u2": Definition(1, 2, lambda phi, lam: _u(PI_OVER_2, phi, lam)),
    "u0": Definition(1, 1, lambda _: []),
    "swap": Definition(2, 0, lambda: [_cx(0, 1)], [_cx(1, 0)]),
    "iswap": _fixed(2, "s0 s1 z01 x01 x10 x01"),
    "dcx": _fixed(2, "x01 x10"),
    "ecr": Definition(2, 0, lambda: [_global(-PI_OVER_4), *word("s0 sx1 x01 x0")]),
    "rzz": _rotation(2, "x01"),
    "rxx": _rotation(2, "h0 h1 x01"),
    "ryy": _rotation(2, "sx0 sx1 x01"),
    "rzx": _rotation(2, "h1 x01"),
    "xx_plus_yy": _exchange(1, 0),
    "xx_minus_yy": _exchange(-1, 1),
    "cu": Definition(
        2, 4, lambda theta, phi, lam, gamma: [_on("p", 0, gamma), _controlled("u", 0, 1, theta, phi, lam)]
    ),
    "rccx": _fixed(3, "h2 t2 x12 tdg2 x02 t2 x12 tdg2 h2"),
    "rc3x": _fixed(4, "h3 t3 x23 tdg3 h3 x03 t3 x13 tdg3 x03 t3 x13 tdg3 h3 t3 x23 tdg3 h3"),
}

# name: (the gate of the table, its number of controls)
NAMES: dict[str, tuple[str, int]] = {
    **{name: (name, 0) for name in DEFINITIONS},
    **{f"c{name}": (name, 1) for name in ("x", "y", "z", "h", "s", "sdg", "sx", "p", "rx", "ry", "rz", "swap")},
    **dict.fromkeys(("u1", "phase"), ("p", 0)),
    **dict.fromkeys(("u3", "U"), ("u", 0)),
    **dict.fromkeys(("CX", "cnot"), ("x", 1)),
    **dict.fromkeys(("cu1", "cphase"), ("p", 1)),
    **dict.fromkeys(("ccx", "toffoli"), ("x", 2)),
    **dict.fromkeys(("c3sqrtx", "c3sx"), ("sx", 3)),
    "cu3": ("u", 1),
    "ccz": ("z", 2),
    "c3x": ("x", 3),
    "c4x": ("x", 4),
    "rcccx": ("rc3x", 0),
}
# These take any number of controls: every qubit but the last.
VARIADIC = {"mcx": "x", "mcz": "z", "mcp": "p", "mcphase": "p"}

_INVERSE_NAMES = {name: name for name in ("id", "u0", "x", "y", "z", "h", "swap", "ecr", "rccx")}
_INVERSE_NAMES |= {"s": "sdg", "sdg": "s", "t": "tdg", "tdg": "t", "sx": "sxdg", "sxdg": "sx"}
_NAMED_PHASES = ("", "t", "s", "s t", "z", "z t", "sdg", "tdg")
_ROTATIONS = frozenset(("gphase", "p", "rx", "ry", "rz", "rxx", "ryy", "rzz", "rzx"))


def resolve(name: str, qubits: int, phases: int) -> tuple[str, int]:
    """The gate of the table and the number of controls that `name` means, checked against its operand counts."""
    if name in VARIADIC:
        base, controls = VARIADIC[name], max(qubits - 1, 0)
    elif name in NAMES:
        base, controls = NAMES[name]
    else:
        raise ZxcutError(unknown_gate(name, NAMES))
    check_arity(name, DEFINITIONS[base].qubits + controls, qubits, DEFINITIONS[base].phases, phases)
    return base, controls


def check_arity(name: str, qubits_wanted: int, qubits: int, phases_wanted: int, phases: int) -> None:
    for what, wanted, given in (("qubit", qubits_wanted, qubits), ("angle", phases_wanted, phases)):
        if wanted != given:
            raise ZxcutError(f"gate {quoted(name)} takes {wanted} {what}{'s' * (wanted != 1)}, not {given}")


def unknown_gate(name: str, known: Iterable[str]) -> str:
    by_lower_case = {other.lower(): other for other in sorted(known)}
    close = difflib.get_close_matches(name.lower()[:MAX_QUOTED], by_lower_case, n=1, cutoff=0.5)
    return f"unknown gate {quoted(name)}" + (f"; did you mean {quoted(by_lower_case[close[0]])}?" if close else "")


def distinct(gates: Iterable[Gate]) -> tuple[list[Gate], list[int]]:
    """The different gates, and the place among them of each gate, so that work on a gate need be done only once.

    A set would not do: it takes a float for the equal `Fraction`, though only one of the two is exact.
    """
    places: dict[object, int] = {}
    different: list[Gate] = []
    order = []
    for gate in gates:
        place = places.setdefault((gate, *map(type, gate.phases)) if gate.phases else gate, len(places))
        if place == len(different):
            different.append(gate)
        order.append(place)
    return different, order


def expand(gate: Gate) -> list[Gate]:
    """One level of the gate's definition, on its own qubits."""
    definition, count = DEFINITIONS[gate.name], len(gate.controls)
    controls, targets = gate.qubits[:count], gate.qubits[count:]

    def placed(part: Gate) -> tuple[int, ...]:
        return tuple(targets[qubit] for qubit in part.qubits)

    basis = [part._replace(qubits=placed(part)) for part in definition.basis]
    core = [
        Gate(part.name, controls + placed(part), part.phases, gate.controls + part.controls)
        for part in definition.core(*gate.phases)
        if not (part.name in _ROTATIONS and part.phases[0] == Fraction(0))
    ]
    return [*basis, *core, *inverse(basis)]


def on_qubits(
    gates: Iterable[Gate], qubits: Sequence[int] | Mapping[int, int], controls: Sequence[int] = (), states: str = ""
) -> list[Gate]:
    """Gates moved from the qubits 0, 1 and so on to these, and put under controls that fire on `states`."""
    return [
        Gate(name, (*controls, *(qubits[qubit] for qubit in own)), phases, states + own_states)
        for name, own, phases, own_states in gates
    ]


def phase_gates(qubit: int, phase: Phase) -> list[Gate]:
    """The phase gate, as named gates if it is a multiple of pi/4."""
    if not is_clifford_t(phase):
        return [_on("p", qubit, phase)]
    return [_on(name, qubit) for name in _NAMED_PHASES[int(4 * phase) % 8].split()]


def turns_to_z(qubits: Sequence[int], paulis: str) -> list[Gate]:
    """Gates that turn each of these Paulis, which are X, Y or Z, into Z."""
    return [Gate({"X": "h", "Y": "sx"}[own], (qubit,)) for qubit, own in zip(qubits, paulis, strict=True) if own != "Z"]


def gathering(qubits: Sequence[int], paulis: str) -> list[Gate]:
    """Gates that turn their product into Z on the last qubit."""
    return turns_to_z(qubits, paulis) + [_cx(qubit, qubits[-1]) for qubit in qubits[:-1]]


def inverse(gates: Sequence[Gate]) -> list[Gate]:
    """The gates that undo these."""
    undone = []
    for gate in reversed(gates):
        name, qubits, phases, controls = gate
        if name in _INVERSE_NAMES:
            undone.append(gate if _INVERSE_NAMES[name] == name else Gate(_INVERSE_NAMES[name], qubits, (), controls))
        elif name in _ROTATIONS:
            undone.append(Gate(name, qubits, (-phases[0],), controls))
        elif name == "u":
            undone.append(Gate(name, qubits, (-phases[0], -phases[2], -phases[1]), controls))
        else:
            undone.extend(inverse(expand(gate)))
    return undone
