"""Diagrams and circuits to and from live PyZX objects.

A circuit is written in the few gates whose matrices in PyZX are the same as ours, global phase included.
"""

import math
import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any

from zxcut.algebra.phase import Phase
from zxcut.algebra.symbols import Expression
from zxcut.calculus.diagram import Diagram
from zxcut.circuit.circuit import Circuit, assemble, instructions_of
from zxcut.circuit.ends import split_for_writing
from zxcut.circuit.gates import Gate, expand
from zxcut.circuit.instructions import Instruction, Measure, Reset, description, is_plain, plainly_measured
from zxcut.circuit.qasm_writer import cannot_say, is_beyond_qasm
from zxcut.errors import ZxcutError, errors_naming, quoted, require
from zxcut.formats.pyzx.json_numbers import read_phase
from zxcut.formats.pyzx.json_reader import diagram_of
from zxcut.formats.pyzx.json_writer import document_of
from zxcut.limits import MAX_GATES, MAX_QUBITS, check_limit

# PyZX's class: (our gate, the attributes that hold its qubits)
_FIXED_GATES = {
    "HAD": ("h", "target"),
    "CNOT": ("cx", "control target"),
    "CZ": ("cz", "control target"),
    "SWAP": ("swap", "control target"),
    "Tofolli": ("ccx", "ctrl1 ctrl2 target"),
    "CCZ": ("ccz", "ctrl1 ctrl2 target"),
}
_INDEXED_BIT = re.compile(r"(.+)\[([0-9]{1,9})\]")
_Z_PHASES, _X_PHASES = ("ZPhase", "Z", "S", "T"), ("XPhase", "NOT", "SX")

# By our gate and its number of controls, PyZX's class.
_CLASSES = {
    ("h", 0): "HAD",
    ("x", 0): "NOT",
    ("x", 1): "CNOT",
    ("x", 2): "Tofolli",
    ("z", 0): "Z",
    ("z", 1): "CZ",
    ("z", 2): "CCZ",
    ("s", 0): "S",
    ("t", 0): "T",
    ("swap", 0): "SWAP",
}
# A phase under n controls becomes about this many times n^2 gates.
_GATES_PER_SQUARED_CONTROL = 8


def from_pyzx(item: Any) -> Any:
    """Take a live PyZX object, with the matrix that PyZX gives it. Needs the extra `pyzx`.

    Parameters
    ----------
    item : pyzx.Circuit or PyZX graph
        It is left as it is. If no input or output of a graph is marked, their positions tell them.

    Returns
    -------
    Circuit or Diagram
        A `Circuit` for a circuit, and a `Diagram` for a graph. Type checkers see `Any`.

    Raises
    ------
    ZxcutError
        If the item is neither, or has something that is not supported, such as a ground.
    MissingExtraError
        If PyZX is not installed.

    Examples
    --------
    >>> import pyzx
    >>> zxcut.from_pyzx(pyzx.Circuit(2).to_graph())
    <Diagram of 2 inputs, 2 outputs, 0 spiders and 2 edges>
    """
    pyzx = require("pyzx", "pyzx")
    if isinstance(item, pyzx.Circuit):
        return _circuit_of(item)
    if not isinstance(item, pyzx.graph.base.BaseGraph):
        raise ZxcutError(f"from_pyzx takes a PyZX graph or circuit, not {quoted(item)}")
    vertices = [
        {
            "id": vertex,
            "t": int(item.type(vertex)),
            "phase": item.phase(vertex),
            "pos": [item.row(vertex), item.qubit(vertex)],
            "is_ground": item.is_ground(vertex),
            "data": {key: item.vdata(vertex, key) for key in item.vdata_keys(vertex)},
        }
        for vertex in item.vertices()
    ]
    edges = [[*item.edge_st(edge), int(item.edge_type(edge))] for edge in item.edges()]
    boundaries = {"inputs": list(item.inputs()), "outputs": list(item.outputs())}
    types = dict(item.var_registry.types)
    return diagram_of(
        {
            "version": 2,
            "variable_types": types,
            "scalar": vars(item.scalar),
            "vertices": vertices,
            "edges": edges,
            **boundaries,
        }
    )


def to_pyzx(diagram: Diagram | Circuit, *, backend: str = "simple") -> Any:
    """Give a diagram or a circuit to PyZX. Needs the extra `pyzx`.

    Parameters
    ----------
    diagram : Diagram or Circuit
        It is left as it is. A circuit may measure and reset. In PyZX, every symbol is in multiples of pi.
    backend : {"simple", "multigraph"}, default "simple"
        PyZX's backend for the graph of a diagram. On "multigraph", PyZX reduces less and may extract a wrong circuit.

    Returns
    -------
    PyZX graph or pyzx.Circuit
        A graph with the same tensor, scalar included, that is ready for `pyzx.full_reduce`. For that, parallel
        edges and loops are broken up by identity spiders, which `from_pyzx` drops again. For a circuit, a circuit
        on the same qubits with the same matrix: a global phase becomes four gates at its start.

    Raises
    ------
    ZxcutError
        If the diagram or the backend is not valid, or the circuit branches or has noise, detectors or observables.
    MissingExtraError
        If PyZX is not installed.

    Examples
    --------
    >>> zxcut.to_pyzx(zxcut.Circuit(1).add("t", 0).to_diagram()).num_vertices()
    3
    >>> zxcut.to_pyzx(zxcut.Circuit(2).h(0).cx(0, 1)).gates
    [HAD(0), CNOT(0,1)]
    """
    if backend not in ("simple", "multigraph"):
        raise ZxcutError(f"backend is 'simple' or 'multigraph', not {quoted(backend)}")
    if isinstance(diagram, Circuit):
        return pyzx_circuit(diagram)
    return _graph_of(document_of(diagram) | {"backend": backend})


def pyzx_multigraph(diagram: Diagram) -> Any:
    """With its parallel edges and loops as they are."""
    return _graph_of(document_of(diagram, with_spacers=False))


def _graph_of(document: dict[str, Any]) -> Any:
    for name in document["variable_types"]:
        if not name.isascii():
            raise ZxcutError(f"PyZX cannot name a symbol {quoted(name)}; bind it to one with a name in ASCII")
    return graph_from_json(document)


def graph_from_json(document: str | dict[str, Any]) -> Any:
    """What PyZX reads in some JSON, on the backend that this names."""
    pyzx = require("pyzx", "pyzx")
    graph = pyzx.Graph.from_json(document)
    # Its reader leaves the types as plain integers, but in PyZX 0.10.9 some rules compare them with `is`.
    for vertex in graph.vertices():
        graph.set_type(vertex, pyzx.VertexType(graph.type(vertex)))
    return graph


def _circuit_of(theirs: Any) -> Circuit:
    bit_named, bits = _numbered_bits(theirs)
    circuit = assemble(theirs.qubits, [], bits)
    for position, gate in enumerate(theirs.gates):
        kind = type(gate).__name__
        with errors_naming(f"gate {position} ({gate.name})"):
            if kind == "Measurement":
                circuit.measure(gate.target, bit_named[_result_name(gate, position)])
            elif kind == "Reset":
                circuit.reset(gate.target)
            elif kind == "ConditionalGate":
                _add_conditional(circuit, gate, bit_named)
            else:
                _add_gate(circuit, gate)
    return circuit


def _result_name(measurement: Any, position: int) -> str:
    """As PyZX names it, so that a bit with only a number is in the register c."""
    if measurement.result_symbol is not None:
        return str(measurement.result_symbol)
    return f"gate {position}" if measurement.result_bit is None else f"c[{measurement.result_bit}]"


def _numbered_bits(theirs: Any) -> tuple[dict[str, int], int]:
    """Our number for the name of each bit that is measured into, and how many bits there are.

    A bit keeps any number that it has, or else its place in its register. PyZX does not keep the declarations of
    registers, so they follow one another in the order of their first use, and bits with other names come last.
    """
    sizes: dict[str, int] = {}
    numbers: dict[str, int] = {}
    places: dict[str, tuple[str, int]] = {}
    others: dict[str, None] = {}
    for position, gate in enumerate(theirs.gates):
        if type(gate).__name__ == "ConditionalGate":
            sizes[gate.condition_register] = max(sizes.get(gate.condition_register, 0), gate.register_size)
        elif type(gate).__name__ == "Measurement":
            name = _result_name(gate, position)
            if gate.result_bit is not None:
                numbers[name] = gate.result_bit
            elif indexed := _INDEXED_BIT.fullmatch(name):
                register, place = places[name] = indexed[1], int(indexed[2])
                sizes[register] = max(sizes.get(register, 0), place + 1)
            else:
                others[name] = None
    numbered = max(numbers.values(), default=-1) + 1
    # The bits that have numbers are the start of the register c.
    sizes = {"c": max(numbered, sizes.pop("c", 0))} | sizes if numbered else sizes
    *starts, count = accumulate(sizes.values(), initial=0)
    start_of = dict(zip(sizes, starts, strict=True))
    check_limit(total := max(count + len(others), theirs.bits), MAX_QUBITS, "bits")
    in_registers = {name: start_of[register] + place for name, (register, place) in places.items()}
    return in_registers | {name: count + place for place, name in enumerate(others)} | numbers, total


def _add_conditional(circuit: Circuit, gate: Any, bit_named: dict[str, int]) -> None:
    register, value = gate.condition_register, gate.condition_value
    wanted = {f"{register}[{place}]": (value >> place) & 1 for place in range(gate.register_size)}
    if not any(digit for name, digit in wanted.items() if name not in bit_named):  # a bit that nothing writes is 0
        inner = Circuit(circuit.num_qubits)
        _add_gate(inner, gate.inner_gate)
        when = {bit_named[name]: digit for name, digit in wanted.items() if name in bit_named}
        for name, qubits, phases, controls in inner.gates:
            circuit.add(name, *qubits[len(controls) :], phases=phases, controls=qubits[: len(controls)], when=when)


def _add_gate(circuit: Circuit, gate: Any) -> None:
    kind = type(gate).__name__
    if kind in _FIXED_GATES:
        name, attributes = _FIXED_GATES[kind]
        circuit.add(name, *(getattr(gate, attribute) for attribute in attributes.split()))
    elif kind in _Z_PHASES:
        circuit.add("p", gate.target, phases=[read_phase(gate.phase)])
    elif kind in _X_PHASES:
        circuit.add("h", gate.target).add("p", gate.target, phases=[read_phase(gate.phase)]).add("h", gate.target)
    elif kind == "XCX":
        circuit.add("h", gate.control).add("cx", gate.control, gate.target).add("h", gate.control)
    elif kind == "FSim":
        # PyZX's is for theta = pi/2 alone: a swap, and then phases on each qubit and on their parity.
        a, b, half = gate.control, gate.target, read_phase(gate.phi) / 2
        circuit.add("swap", a, b).add("p", a, phases=[-half]).add("p", b, phases=[-half]).add("cx", a, b)
        circuit.add("p", b, phases=[half]).add("sdg", b).add("cx", a, b)
    else:
        parts = gate.to_basic_gates()
        if any(type(part) is type(gate) for part in parts):
            raise ZxcutError("it is not a unitary gate, which is not supported")
        for part in parts:
            _add_gate(circuit, part)


def pyzx_circuit(circuit: Circuit) -> Any:
    pyzx = require("pyzx", "pyzx")
    theirs = pyzx.Circuit(circuit.num_qubits, bit_amount=circuit.num_bits)
    for instruction in _simple_instructions(instructions_of(circuit), circuit.num_qubits):
        check_limit(len(theirs.gates) + 1, MAX_GATES, "gates")
        if isinstance(instruction, Reset):
            theirs.add_gate(pyzx.gates.Reset(instruction.qubit))
        elif isinstance(instruction, Measure):
            theirs.add_gate(pyzx.gates.Measurement(instruction.qubits[0], instruction.bit))
        elif instruction.name == "p":
            theirs.add_gate(pyzx.gates.ZPhase(instruction.qubits[0], _phase(pyzx, instruction.phases[0])))
        else:
            theirs.add_gate(
                getattr(pyzx.gates, _CLASSES[instruction.name, len(instruction.controls)])(*instruction.qubits)
            )
    return theirs


def _simple_instructions(instructions: Sequence[Instruction], qubits: int) -> Iterator[Gate | Measure | Reset]:
    """PyZX's circuits have no global phase, so ours are gathered, and made by gates at the start."""
    simple: list[Gate | Measure | Reset] = []
    global_phase: Phase = Fraction(0)
    resets, rest = split_for_writing(instructions)
    keeps_identities = not all(isinstance(instruction, Gate) for instruction in instructions)
    pending = list(reversed(rest))
    while pending:
        instruction = pending.pop()
        if isinstance(instruction, Gate) and instruction.name == "gphase" and not instruction.controls:
            global_phase += instruction.phases[0]
        elif isinstance(instruction, Gate) and instruction.name == "id" and keeps_identities:
            simple += [Gate("p", (qubit,), (Fraction(0),)) for qubit in instruction.qubits]
        elif isinstance(instruction, Gate) and not _is_known(instruction):
            pending += reversed(_simpler(instruction))
        elif isinstance(instruction, Gate | Reset) or (isinstance(instruction, Measure) and is_plain(instruction)):
            simple.append(instruction)
        elif isinstance(instruction, Measure) and not is_beyond_qasm(instruction):
            pending += reversed(plainly_measured(instruction))
        elif is_beyond_qasm(instruction):
            raise cannot_say(instruction, "PyZX")
        else:
            raise ZxcutError(f"this circuit {description(instruction)}, which to_pyzx does not take")
        check_limit(len(simple), MAX_GATES, "gates")
    yield from resets
    if global_phase % 2 != 0:
        if not qubits:
            raise ZxcutError("a PyZX circuit with no qubits cannot hold a global phase")
        yield from [Gate("p", (0,), (global_phase,)), Gate("x", (0,))] * 2
    yield from simple


def _is_known(gate: Gate) -> bool:
    return "0" not in gate.controls and (gate.name, len(gate.controls)) in (*_CLASSES, ("p", 0))


def _simpler(gate: Gate) -> list[Gate]:
    """Gates for one that PyZX lacks, on the same qubits and no others."""
    name, qubits, phases, controls = gate
    if "0" in controls:
        flips = [Gate("x", (qubit,)) for qubit, on in zip(qubits, controls, strict=False) if on == "0"]
        return [*flips, gate._replace(controls="1" * len(controls)), *flips]
    if name == "gphase":
        return [Gate("p", qubits, phases, controls[1:])]
    if name != "p":
        return expand(gate)
    if not isinstance(phases[0], float) and phases[0] % 2 == 1 and len(controls) <= 2:
        return [Gate("z", qubits, (), controls)]
    check_limit(_GATES_PER_SQUARED_CONTROL * len(controls) ** 2, MAX_GATES, "gates")
    # Barenco et al. (arXiv:quant-ph/9503016), lemma 7.5: half the phase, three times over.
    *others, last, target = qubits
    half = phases[0] / 2
    if not others:
        flip = Gate("x", qubits, (), "1")
        return [Gate("p", (last,), (half,)), Gate("p", (target,), (half,)), flip, Gate("p", (target,), (-half,)), flip]
    flips = _toffolis(others, last, [target])
    forth, back = (Gate("p", (last, target), (own,), "1") for own in (half, -half))
    return [forth, *flips, back, *flips, Gate("p", (*others, target), (half,), controls[1:])]


def _toffolis(controls: list[int], target: int, borrowed: list[int]) -> list[Gate]:
    """An X with many controls. The `borrowed` qubits may be in any state, and end in it (ibid., lemmas 7.2 and 7.3)."""
    if len(controls) <= 2:
        return [Gate("x", (*controls, target), (), "1" * len(controls))]
    if len(borrowed) < len(controls) - 2:
        middle, spare = (len(controls) + 1) // 2, borrowed[0]
        first, second = controls[:middle], controls[middle:]
        return [*_toffolis(first, spare, [*second, target]), *_toffolis([*second, spare], target, first)] * 2
    chain = [*borrowed[: len(controls) - 2], target]
    ladder = [
        Gate("x", (control, chain[place], chain[place + 1]), (), "11") for place, control in enumerate(controls[2:])
    ]
    foot = Gate("x", (*controls[:2], chain[0]), (), "11")
    return [*ladder[::-1], foot, *ladder, *ladder[-2::-1], foot, *ladder[:-1]]


def _phase(pyzx: Any, phase: Phase) -> Any:
    """A float becomes the fraction that it is, since PyZX would round it."""
    if not isinstance(phase, Expression):
        return Fraction(phase) % 2
    return sum(
        math.prod((pyzx.symbolic.new_var(own.name, own.boolean) for own in monomial), start=coefficient)
        for monomial, coefficient in phase.terms.items()
    )
