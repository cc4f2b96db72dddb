"""`extract_circuit`: the circuit that a diagram with a flow is equal to."""

from collections.abc import Sequence

from zxcut.algebra.scalar import Scalar, argument_of
from zxcut.calculus.diagram import Diagram, checked_copy
from zxcut.calculus.flows import CausalFlow, OpenGraph, Stuck, causal_flow, focused_flow, measured_along_axes
from zxcut.calculus.simplification import full_reduce
from zxcut.circuit.circuit import Circuit, assemble
from zxcut.circuit.gates import Gate, inverse, phase_gates
from zxcut.circuit.primitives import HADAMARD, lower
from zxcut.engine.pathsum.builders import PathSumBuilder
from zxcut.errors import ZxcutError
from zxcut.limits import MAX_SYNTHESIS_QUBITS, check_limit
from zxcut.synthesis.basic_gates import two_qubit_count, with_one_global_phase
from zxcut.synthesis.obstacles import not_unitary, why_no_flow
from zxcut.synthesis.pauli_network import is_rotation, synthesise
from zxcut.synthesis.permutations import after_permutation
from zxcut.synthesis.rotations import rotation_form, split_phase

# A larger diagram that has a causal flow is only read off, without a search for a better circuit.
_MAX_SPIDERS_FOR_BOTH = 2000


def extract_circuit(diagram: Diagram) -> Circuit:
    """Find a circuit that is equal to a diagram, global phase included, up to a positive factor.

    This works for every diagram that has a Pauli flow, as it is or after `full_reduce`, and as many inputs as outputs.
    The diagram of a circuit has one, and our simplifications keep it, unless the circuit needed scratch wires.

    Parameters
    ----------
    diagram : Diagram
        It is left as it is. Its phases may be floats, or hold symbols.

    Returns
    -------
    Circuit
        Clifford gates, and one phase gate for each spider that is not Clifford, so that the T-count is the diagram's.
        It is lower only if spiders had to be fused, or the diagram reduced. Multiples of pi/4 are named gates, and
        any global phase is a last "gphase".

    Raises
    ------
    ZxcutError
        If the diagram is not valid, or has no flow. The message names the spiders at fault, and says whether the map
        is not unitary or only has no flow, if that can be told in about a second.
    LimitError
        If it has no causal flow, and over 20,000 spiders or 2,000 qubits.

    Examples
    --------
    >>> circuit = zxcut.Circuit(3).ccx(0, 1, 2).t(0).ccx(0, 1, 2).cz(0, 1)
    >>> zxcut.calculus.full_reduce(diagram := circuit.to_diagram())
    >>> back = zxcut.extract_circuit(diagram)
    >>> back.counts().t, back.counts().two_qubit, zxcut.equivalent(circuit, back).relation
    (1, 1, 'equal')
    """
    graph = OpenGraph(checked_copy(diagram))
    if len(graph.inputs) != len(graph.outputs):
        raise ZxcutError(
            not_unitary(f"its inputs and outputs differ in number, {len(graph.inputs)} and {len(graph.outputs)}")
        )
    if isinstance(gates := _gates_of(graph), Stuck):
        stuck, reduced = gates, graph.diagram.copy()
        full_reduce(reduced)
        if isinstance(gates := _gates_of(OpenGraph(reduced)), Stuck):
            raise ZxcutError(why_no_flow(checked_copy(diagram), graph, stuck, reduced))
    return assemble(len(graph.inputs), gates)


def _gates_of(graph: OpenGraph) -> list[Gate] | Stuck:
    """The best of the circuits that its flows give."""
    if not graph.diagram.scalar:
        raise ZxcutError(not_unitary("it is zero"))
    candidates = []
    if (causal := causal_flow(graph)) is not None:
        candidates.append((_read_off(graph, causal), graph.diagram.scalar))
    if not candidates or (len(graph.spiders) <= _MAX_SPIDERS_FOR_BOTH and len(graph.inputs) <= MAX_SYNTHESIS_QUBITS):
        check_limit(len(graph.inputs), MAX_SYNTHESIS_QUBITS, "qubits for an extraction with no causal flow")
        if isinstance(found := focused_flow(graph, measurements := measured_along_axes(graph)), Stuck):
            return found
        gates = synthesise(rotation_form(graph, measurements, found))
        candidates.append((gates, graph.diagram.scalar * _clifford_factor(graph, gates)))
    gates, factor = min(candidates, key=lambda candidate: (two_qubit_count(candidate[0]), len(candidate[0])))
    return with_one_global_phase(gates, [argument_of(factor), *map(graph.editor.phase, graph.global_phases)])


def _read_off(graph: OpenGraph, causal: CausalFlow) -> list[Gate]:
    """Each path of successors is a qubit, with a Hadamard on each of its edges, and every other edge is a CZ."""
    editor, names = graph.editor, graph.spiders
    qubit_of = {names[place]: qubit for qubit, place in enumerate(graph.outputs)}
    for layer in causal.layers[1:]:
        qubit_of.update({spider: qubit_of[causal.successors[spider]] for spider in layer})
    sources, owes_hadamard = [0] * len(graph.inputs), [False] * len(graph.inputs)
    for source, (place, boundary) in enumerate(zip(graph.inputs, editor.inputs, strict=True)):
        sources[qubit_of[names[place]]], owes_hadamard[qubit_of[names[place]]] = source, editor.legs(boundary)[0][1]
    gates: list[Gate] = []

    def settle(qubit: int) -> None:
        if owes_hadamard[qubit]:
            gates.append(Gate("h", (qubit,)))
            owes_hadamard[qubit] = False

    for layer in reversed(causal.layers):
        for spider in sorted(layer):
            qubit = qubit_of.pop(spider)
            if phase := editor.phase(spider):
                settle(qubit)
                gates += phase_gates(qubit, phase)
            for neighbour in sorted(editor.neighbours(spider)):
                if neighbour in qubit_of and neighbour != causal.successors.get(spider):
                    # A Hadamard that is still owed passes through, and makes the CZ a CNOT.
                    control, target = sorted(
                        (qubit, qubit_of[neighbour]), key=lambda own: (owes_hadamard[own], own != qubit)
                    )
                    settle(control)
                    gates.append(Gate("x" if owes_hadamard[target] else "z", (control, target), (), "1"))
            owes_hadamard[qubit] ^= spider in causal.successors
    for qubit, boundary in enumerate(editor.outputs):
        owes_hadamard[qubit] ^= editor.legs(boundary)[0][1]
        settle(qubit)
    return after_permutation(sources, gates)


def _clifford_factor(graph: OpenGraph, gates: Sequence[Gate]) -> Scalar:
    """The Clifford of the graph's rotation form over that of the gates, up to a positive factor.

    That is one entry of the first followed by the inverse of the second, which is a path sum with no phase terms.
    """
    editor, qubits = graph.editor, len(graph.inputs)
    builder = PathSumBuilder("", qubits)
    path_sum = builder.path_sum
    variables = [path_sum.add_variable() for _ in graph.spiders]
    for variable, row, phase in zip(variables, graph.rows, graph.phases, strict=True):
        path_sum.add_product(variable, row << 1 & variable - 1)
        path_sum.add_quarter_turns(variable, split_phase(phase)[0])
    builder.wires = [variables[place] for place in graph.outputs]
    builder.apply((HADAMARD, qubit, 0) for qubit, end in enumerate(editor.outputs) if editor.legs(end)[0][1])
    builder.apply(lower(inverse([gate for gate in gates if not is_rotation(gate)]), qubits).primitives)
    # Summing over the bit of an input's spider gives that spider |+>.
    return builder.project("".join("0" if editor.legs(end)[0][1] else "+" for end in editor.inputs)).scalar
