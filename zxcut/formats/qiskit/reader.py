"""Circuits from live Qiskit objects.

Most operations are read by name or through their definitions. Three things take more: control flow, which is unrolled
or becomes conditionals; the operations of Qiskit's library that have no definition, or only an approximate one; and
angles, which may be `ParameterExpression`s in radians.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from zxcut.algebra.gf2 import echelon, packed_rows
from zxcut.algebra.phase import Phase
from zxcut.algebra.snapping import from_radians
from zxcut.algebra.symbols import Expression, checked_values, parameter
from zxcut.circuit.circuit import Circuit, assemble
from zxcut.circuit.gates import DEFINITIONS, NAMES, Gate, gathering, inverse, on_qubits
from zxcut.circuit.instructions import Instruction, Measure, Reset
from zxcut.circuit.layout import Layout, checked_wires
from zxcut.circuit.matrices import MAX_MATRIX_QUBITS, gates_of
from zxcut.errors import ZxcutError, errors_naming, one_line, quoted, require, warn
from zxcut.formats.conditions import conditionals, size_of
from zxcut.formats.expression import Value
from zxcut.formats.macros import power_of
from zxcut.formats.qasm.grammar import Grammar, Tokens
from zxcut.formats.qiskit.conditions import condition_of
from zxcut.limits import MAX_GATES, MAX_NESTING, MAX_STATEMENTS, check_limit

# Qiskit's synthesis of a matrix is kept if no entry is off by more than the first. Where the matrix is too large for
# our own, it is kept up to the second.
_SYNTHESIS_ERROR, _MAX_SYNTHESIS_ERROR = 1e-13, 1e-10

# Relative. Our reading of an expression must agree this well with Qiskit's own value at one point.
_AGREEMENT = 1e-9


def from_qiskit(circuit: Any) -> Circuit:
    """Take a live Qiskit circuit, global phase included. Needs the extra `qiskit`.

    Parameters
    ----------
    circuit : qiskit.QuantumCircuit
        It may measure, reset and use `if_test`. A `PauliEvolutionGate` is the exact evolution, not its product
        formula. Each parameter becomes a symbol of its name, which `bind` takes in radians, and an angle may be any
        polynomial in them.

    Returns
    -------
    Circuit
        Qubit i stays qubit i. Qiskit writes qubit 0 last and zxcut first, so bit strings read in reverse. A
        transpiled circuit keeps its layout, which `equivalent` uses.

    Raises
    ------
    ZxcutError
        If an instruction is not supported. The message gives its position and name.
    LimitError
        If the circuit is past a limit on size.
    MissingExtraError
        If Qiskit is not installed.

    Examples
    --------
    >>> from qiskit import QuantumCircuit
    >>> theirs = QuantumCircuit(2)
    >>> _ = theirs.x(0)
    >>> zxcut.sample(zxcut.from_qiskit(theirs), 5)
    Counter({'10': 5})
    """
    qiskit = require("qiskit.circuit", "qiskit")
    if not isinstance(circuit, qiskit.QuantumCircuit):
        raise ZxcutError(f"from_qiskit takes a QuantumCircuit, not {quoted(circuit)}")
    instructions = _instructions(qiskit, circuit, range(circuit.num_qubits), range(circuit.num_clbits), 0)
    return assemble(circuit.num_qubits, instructions, circuit.num_clbits, _layout(circuit))


def _instructions(
    qiskit: Any, circuit: Any, qubits: Sequence[int], bits: Sequence[int], depth: int
) -> list[Instruction]:
    """Those of a circuit, a definition or a block, which lies on these qubits and bits."""
    check_limit(depth, MAX_NESTING, "levels of nesting")
    instructions: list[Instruction] = [*_global_phase(circuit)]

    def bit_of(clbit: Any) -> int:
        return bits[int(circuit.find_bit(clbit).index)]

    for position, entry in enumerate(circuit.data):
        operation, own_bits = entry.operation, list(map(bit_of, entry.clbits))
        own_qubits = [qubits[circuit.find_bit(qubit).index] for qubit in entry.qubits]
        with errors_naming(f"instruction {position} ({operation.name})") if not depth else nullcontext():
            if isinstance(operation, qiskit.ControlFlowOp):
                of_block = partial(_instructions, qiskit, qubits=own_qubits, bits=own_bits, depth=depth + 1)
                found = _control_flow(qiskit, operation, of_block, bit_of)
            else:
                found = _operation_instructions(qiskit, operation, own_qubits, own_bits, depth)
                if getattr(operation, "condition", None) is not None:
                    found = conditionals(condition_of(operation.condition, bit_of), found, ())  # c_if, before Qiskit 2
            check_limit(len(instructions) + size_of(found), MAX_GATES, "gates")
        instructions += found
    return instructions


def _control_flow(
    qiskit: Any, operation: Any, of_block: Callable[[Any], list[Instruction]], bit_of: Callable[[Any], int]
) -> Sequence[Instruction]:
    """`of_block` gives the instructions of one of the operation's blocks."""
    if isinstance(operation, qiskit.IfElseOp):
        then, *otherwise = map(of_block, operation.blocks)
        return conditionals(condition_of(operation.condition, bit_of), then, otherwise[0] if otherwise else ())
    if operation.name == "box":
        return of_block(operation.blocks[0])
    if not isinstance(operation, qiskit.ForLoopOp):
        raise ZxcutError(f"{quoted(operation.name)} is not supported; if_test, for_loop and box are")
    values, variable, body = operation.params
    if not isinstance(values, range | tuple | list):
        raise ZxcutError("a loop must go over a range or a list of whole numbers")
    check_limit(len(values[: MAX_STATEMENTS + 1]), MAX_STATEMENTS, "rounds of a loop")
    if not isinstance(variable, qiskit.Parameter) or variable not in body.parameters:
        once: list[Instruction] = of_block(body) if values else []
        check_limit(size_of(once) * len(values), MAX_GATES, "gates")
        return once * len(values)
    instructions: list[Instruction] = []
    for number, value in enumerate(values):
        instructions += of_block(body.assign_parameters({variable: value}))
        if not number:
            check_limit(size_of(instructions) * len(values), MAX_GATES, "gates")
    return instructions


def _operation_instructions(
    qiskit: Any, operation: Any, qubits: Sequence[int], bits: Sequence[int], depth: int
) -> Sequence[Instruction]:
    check_limit(depth, MAX_NESTING, "levels of nesting")
    if isinstance(operation, qiskit.Barrier | qiskit.Delay):
        return []
    if isinstance(operation, qiskit.Measure):
        return [Measure((qubits[0],), bits[0])]
    if isinstance(operation, qiskit.Reset):
        return [Reset(qubits[0])]
    gates = _without_definition(qiskit, operation, qubits, depth)
    return _instructions(qiskit, definition_of(operation), qubits, bits, depth + 1) if gates is None else gates


def _layout(circuit: Any) -> Layout | None:
    """Where the transpiler put the qubits of its source. The gates are of use even if that cannot be told."""
    if circuit.layout is None:
        return None
    try:
        ends = circuit.layout.initial_index_layout(filter_ancillas=True), circuit.layout.final_index_layout()
        inputs, outputs = (checked_wires(wires, circuit.num_qubits, "it") for wires in ends)
    except (ZxcutError, AttributeError, LookupError, TypeError) as error:
        warn(f"the circuit's layout is not used: {one_line(error)}")
        return None
    return Layout(inputs, outputs)


def _gates(qiskit: Any, operation: Any, qubits: Sequence[int], depth: int) -> list[Gate]:
    """Those of an operation that is controlled, inverted or raised to a power, and so must be unitary."""
    instructions = _operation_instructions(qiskit, operation, qubits, range(operation.num_clbits), depth)
    gates = [instruction for instruction in instructions if isinstance(instruction, Gate)]
    if len(gates) < len(instructions):
        raise ZxcutError(f"{quoted(operation.name)} is not unitary, so it cannot be controlled, inverted or repeated")
    return gates


def _without_definition(qiskit: Any, operation: Any, qubits: Sequence[int], depth: int) -> list[Gate] | None:
    """The gates of an operation that we know, or that only modifies another."""
    if isinstance(operation, qiskit.AnnotatedOperation):
        return _annotated(qiskit, operation, qubits, depth)
    name = "gphase" if operation.name == "global_phase" else operation.name
    if _is_standard(operation) and name in NAMES:
        base, controls = NAMES[name]
        if controls + DEFINITIONS[base].qubits == len(qubits):
            return [Gate(base, tuple(qubits), tuple(map(phase_of, operation.params)), "1" * controls)]
    if isinstance(operation, qiskit.ControlledGate):
        count, base_gate = operation.num_ctrl_qubits, operation.base_gate
        # A controlled U keeps a fourth angle that its base gate lacks, and so goes by its definition.
        has_same_angles = len(base_gate.params) == len(operation.params) != DEFINITIONS["cu"].phases
        if has_same_angles and count + base_gate.num_qubits == len(qubits) and not _may_be_stale(base_gate):
            uncontrolled = _gates(qiskit, base_gate, qubits[count:], depth + 1)
            return _controlled(uncontrolled, qubits[:count], operation.ctrl_state)
    gates = library_gates(operation)
    return None if gates is None else on_qubits(gates, qubits)


def _may_be_stale(base_gate: Any) -> bool:
    """Assigning parameters to a controlled gate reaches its own definition, but not that of its base gate."""
    if not base_gate.params or _is_standard(base_gate) or base_gate.name == "PauliEvolution":
        return False  # these are read from their parameters
    return bool(getattr(base_gate.definition, "parameters", ()))


def _is_standard(operation: Any) -> bool:
    """A user's gate may borrow a standard name, so the class decides."""
    module: str = getattr(operation, "base_class", type(operation)).__module__
    return module.startswith("qiskit.circuit.library.standard_gates")


def _annotated(qiskit: Any, operation: Any, qubits: Sequence[int], depth: int) -> list[Gate]:
    """Controls commute with powers, so they are put on last."""
    targets = operation.base_op.num_qubits
    gates = _gates(qiskit, operation.base_op, range(targets), depth + 1)
    for modifier in operation.modifiers:
        if not isinstance(modifier, qiskit.ControlModifier):
            power = -1 if isinstance(modifier, qiskit.InverseModifier) else modifier.power
            if power == int(power):
                check_limit(len(gates) * abs(int(power)), MAX_GATES, "gates")
                gates = (inverse(gates) if power < 0 else gates) * abs(int(power))
            else:
                gates = power_of(gates, targets, power)
    start = len(qubits) - targets
    gates = on_qubits(gates, qubits[start:])
    for modifier in operation.modifiers:
        if isinstance(modifier, qiskit.ControlModifier):
            start, end = start - modifier.num_ctrl_qubits, start
            gates = _controlled(gates, qubits[start:end], modifier.ctrl_state)
    return gates


def _controlled(gates: list[Gate], controls: Sequence[int], state: int) -> list[Gate]:
    states = "".join(str((state >> place) & 1) for place in range(len(controls)))
    return [Gate(gate.name, (*controls, *gate.qubits), gate.phases, states + gate.controls) for gate in gates]


def _global_phase(circuit: Any) -> list[Gate]:
    phase = phase_of(circuit.global_phase)
    return [Gate("gphase", (), (phase,))] if phase else []


def library_gates(operation: Any) -> list[Gate] | None:
    """Gates on the qubits 0, 1 and so on, or None if the operation's definition is right."""
    library, information = (require(f"qiskit.{name}", "qiskit") for name in ("circuit.library", "quantum_info"))
    if isinstance(operation, library.PermutationGate):
        return _swaps([int(source) for source in operation.pattern])
    if isinstance(operation, library.PauliEvolutionGate):
        return _evolution(operation, information)
    if isinstance(operation, library.UnitaryGate):
        unitary = information.Operator(operation.to_matrix())
        error = np.abs(information.Operator(operation.definition).data - unitary.data).max()
        if error > _SYNTHESIS_ERROR and operation.num_qubits <= MAX_MATRIX_QUBITS:
            return gates_of(unitary.reverse_qargs().data)
        if error > _MAX_SYNTHESIS_ERROR:
            raise ZxcutError(f"Qiskit's gates for this matrix are off by {error:.1g}, and it is too large for our own")
    return None


def definition_of(operation: Any) -> Any:
    """A `QuantumCircuit`. A Clifford has no global phase, so it gets that of Qiskit's circuit for it."""
    if isinstance(operation, require("qiskit.quantum_info", "qiskit").Clifford):
        return operation.to_circuit()
    definition = getattr(operation, "definition", None)
    if definition is None:
        raise ZxcutError(f"{quoted(operation.name)} is not a unitary gate with a definition, which is not supported")
    return definition


def _swaps(sources: list[int]) -> list[Gate]:
    """Qubit k gets the state of qubit `sources[k]`."""
    holds, place_of = list(range(len(sources))), list(range(len(sources)))
    gates = []
    for target, source in enumerate(sources):
        if (place := place_of[source]) != target:
            gates.append(Gate("swap", (target, place)))
            holds[place] = holds[target]
            place_of[holds[place]] = place
    return gates


def _evolution(gate: Any, information: Any) -> list[Gate]:
    """exp(-i time H). Its definition is a product formula, which is right only where the terms commute."""
    operators = gate.operator if isinstance(gate.operator, list) else [gate.operator]
    as_paulis = information.SparsePauliOp
    summands = [own if isinstance(own, as_paulis) else as_paulis.from_sparse_observable(own) for own in operators]
    hamiltonian = as_paulis.sum(summands).simplify(atol=0, rtol=0)
    labels = [label[::-1] for label in hamiltonian.paulis.to_labels()]
    time = gate.time if getattr(gate.time, "parameters", None) else float(gate.time)
    angles = [time * complex(coefficient).real for coefficient in hamiltonian.coeffs]
    x, z = hamiltonian.paulis.x, hamiltonian.paulis.z
    xs, zs = packed_rows(x.astype(np.uint8)), packed_rows(z.astype(np.uint8))
    # Commuting is bilinear, so it is enough that a basis of the strings commutes.
    basis = [
        divmod(both, 1 << gate.num_qubits)
        for both in echelon((a << gate.num_qubits) | b for a, b in zip(xs, zs, strict=True)).values()
    ]
    if not any(((a & d) ^ (b & c)).bit_count() & 1 for (a, b), (c, d) in combinations(basis, 2)):
        return [part for label, angle in zip(labels, angles, strict=True) for part in _pauli_rotation(label, angle)]
    active = np.flatnonzero((x | z).any(axis=0)).tolist()
    if len(active) > MAX_MATRIX_QUBITS or not isinstance(time, float):
        why = f"act on over {MAX_MATRIX_QUBITS} qubits" if isinstance(time, float) else "its time has no value"
        raise ZxcutError(
            f"its terms do not commute, and {why}, so we have no exact gates for it; "
            "to take Qiskit's product formula in its place, call decompose() on the circuit first"
        )
    exponent = as_paulis(["".join(label[qubit] for qubit in active) for label in labels], angles).to_matrix()
    energies, states = np.linalg.eigh(exponent)
    return on_qubits(gates_of((states * np.exp(-1j * energies)) @ states.conj().T), active)


def _pauli_rotation(label: str, angle: Any) -> list[Gate]:
    """exp(-i angle P), for a string with qubit 0 first."""
    support = [qubit for qubit, letter in enumerate(label) if letter != "I"]
    if not support:
        return [Gate("gphase", (), (phase_of(-angle),))]
    basis = gathering(support, label.replace("I", ""))
    return [*basis, Gate("rz", (support[-1],), (phase_of(2 * angle),)), *inverse(basis)]


def phase_of(angle: Any) -> Phase:
    """Each parameter becomes a symbol of its name."""
    parameters = sorted(getattr(angle, "parameters", ()), key=lambda own: own.name)
    if not parameters:
        try:
            return from_radians(float(angle))
        except TypeError:
            raise ZxcutError(f"the angle {quoted(angle)} is not a real number") from None
    qiskit = require("qiskit.circuit", "qiskit")
    if isinstance(angle, qiskit.Parameter):
        return parameter(angle.name)
    with errors_naming(f"the angle {quoted(str(angle))}"):
        phase = _parsed(qiskit, angle, parameters)
        _check_at_one_point(angle, parameters, phase)
    return phase


def _parsed(qiskit: Any, angle: Any, parameters: list[Any]) -> Phase:
    """Qiskit shows the inside of an expression only as text, which is valid OpenQASM once its names are plain."""
    taken = {own.name for own in parameters}
    names = [name for name in (f"p{place}" for place in range(2 * len(taken))) if name not in taken]
    plain = dict(zip(parameters, names, strict=False))
    grammar = Grammar(Tokens(str(angle.subs({own: qiskit.Parameter(name) for own, name in plain.items()}))))
    grammar.constants.update({name: Value.of_phase(parameter(own.name)) for own, name in plain.items()})
    phase = grammar.constant("it").phase()
    if grammar.tokens.kind != "end":
        raise grammar.tokens.unexpected("the end of a real expression")
    return phase


def _check_at_one_point(angle: Any, parameters: list[Any], phase: Phase) -> None:
    """That text is no promise of Qiskit's, and a misreading would be a wrong number."""
    point = {own: math.cos(place + 1) for place, own in enumerate(parameters)}
    if isinstance(phase, Expression):
        phase = phase.bound(checked_values([parameter(own.name) for own in parameters], point))
    expected = complex(angle.bind(point))
    difference = math.remainder(math.pi * float(phase) - expected.real, 4 * math.pi)
    if expected.imag or abs(difference) > _AGREEMENT * (1 + abs(expected)):
        raise ZxcutError("it cannot be read; assign its parameters in Qiskit first")
