"""Pauli webs against Stim's stabiliser flows, whose measurements are our Boolean symbols."""

import random
from fractions import Fraction

import pytest
import stim

from zxcut import Diagram, Symbol, calculus
from zxcut.algebra.gf2 import echelon


def diagram_of(circuit):
    """Up to a scalar. A reset is that of a qubit which has just been measured, or not yet used."""
    diagram, outcomes = Diagram(), 0
    ends = {qubit: (diagram.add_input(), False) for qubit in range(circuit.num_qubits)}

    def extend(qubit, vertex):
        diagram.connect(ends[qubit][0], vertex, ends[qubit][1])
        ends[qubit] = vertex, False
        return vertex

    for instruction in circuit.flattened():
        for group in instruction.target_groups() if instruction.name in ("H", "S", "CX", "CZ", "M", "MR", "R") else ():
            first, last = group[0].value, group[-1].value
            if instruction.name == "H":
                ends[first] = ends[first][0], not ends[first][1]
            elif instruction.name == "S":
                extend(first, diagram.add_z(Fraction(1, 2)))
            elif instruction.name in ("CX", "CZ"):
                target = diagram.add_x() if instruction.name == "CX" else diagram.add_z()
                diagram.connect(extend(first, diagram.add_z()), extend(last, target), instruction.name == "CZ")
            elif instruction.name == "R":
                diagram.inputs.remove(ends[first][0])
                diagram.graph.remove_node(ends[first][0])
                ends[first] = diagram.add_x(), False
            else:
                extend(first, diagram.add_x(outcome := Symbol(f"m{outcomes}", boolean=True)))
                ends[first], outcomes = (diagram.add_x(outcome if instruction.name == "M" else 0), False), outcomes + 1
    for qubit in ends:
        extend(qubit, diagram.add_output())
    return diagram


def records(web):
    return [] if web.sign else sorted(int(variable.name[1:]) for variable in web.parity.variables)


@pytest.mark.parametrize("seed", range(30))
def test_webs_are_stims_flows(seed):
    rng, circuit = random.Random(seed), stim.Circuit("I 3")
    for name in rng.choices(["H", "S", "CX", "CZ", "M", "MR"], [4, 4, 4, 2, 1, 1], k=seed + 5):
        circuit.append(name, rng.sample(range(4), 1 + name.startswith("C")))
    vectors = []
    for web in calculus.pauli_webs(diagram_of(circuit)):
        sign = web.sign or (-1) ** int(web.parity.constant)
        flow = stim.Flow(
            input=stim.PauliString(web.inputs), output=sign * stim.PauliString(web.outputs), measurements=records(web)
        )
        assert circuit.has_flow(flow)
        on_wires = int("".join(f"{'IXZY'.index(letter):02b}" for letter in web.inputs + web.outputs), 2)
        vectors.append(on_wires + sum(1 << 16 + record for record in records(web)))
    assert len(echelon(vectors)) == len(circuit.flow_generators())


@pytest.mark.parametrize("code", ["surface_code:rotated_memory_z", "surface_code:unrotated_memory_z"])
def test_closed_webs_are_as_short_as_stims_detectors(code):
    circuit = stim.Circuit.generated(code, distance=5, rounds=5)
    webs = calculus.pauli_webs(diagram_of(circuit))
    closed = [web for web in webs if not (web.inputs + web.outputs).strip("I")]
    assert len(closed) == circuit.num_detectors + circuit.num_observables
    assert all(circuit.has_flow(stim.Flow(measurements=records(web))) for web in closed)
    theirs = [len(own.targets_copy()) for own in circuit.flattened() if own.name in ("DETECTOR", "OBSERVABLE_INCLUDE")]
    assert sum(len(records(web)) for web in closed) <= 1.1 * sum(theirs)
