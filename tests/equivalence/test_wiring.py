"""Layouts that come with a circuit, measurements, and the lines of a fault."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import dense
from tests.compiling import compiled, rotations
from tests.support import examples
from zxcut import Circuit, ZxcutError, equivalent, loads
from zxcut.circuit.circuit import assemble
from zxcut.circuit.instructions import Measure
from zxcut.testing import circuits

pytestmark = pytest.mark.filterwarnings("error")

CNOT = Circuit(2).add("cx", 0, 1)
ROUTED = "OPENQASM 2.0;\nqreg q[4];\nswap q[2], q[1];\ncx q[1], q[0];\n"
QUIPPER = "Inputs: 0:Qbit, 2:Qbit\n{}\nOutputs: 0:Qbit, 2:Qbit\n".format
COPY = 'QGate["not"](1) with controls=[+0]\n'


@pytest.mark.parametrize(
    "comments", ["// i 2 0 3 1\n// o 1 0\n", "// i 2 0\n//o 1 0\n", "// i 2 0 3 1\r\n// o 1 0 3 2 \r\n"]
)
def test_a_file_brings_its_layout_and_keeps_it_when_written(comments):
    for routed in (loads(comments + ROUTED), loads(ROUTED + comments), loads(zxcut.dumps(loads(comments + ROUTED)))):
        assert equivalent(CNOT, routed).relation == equivalent(routed, CNOT).relation == "equal"
        assert not equivalent(CNOT, routed, inputs=[0, 2], outputs=[0, 1])
        assert equivalent(routed, routed.to_diagram()).relation == "equal"
    assert not equivalent(CNOT, loads(ROUTED))


def test_qubits_that_a_layout_gives_no_output_are_still_compared():
    routed = loads(f"// i 2 0 3 1\n// o 1 0\n{ROUTED}swap q[3], q[2]; t q[2];")
    assert equivalent(Circuit(3).add("cx", 0, 1).add("t", 2), routed)
    assert not equivalent(Circuit(3).add("cx", 0, 1), routed)


@pytest.mark.parametrize("comments", ["// i 2 2\n", "// o 4 0\n", "// i 0 1\n// i 1 0\n"])
def test_a_layout_that_does_not_fit_is_left_out_with_a_warning(comments):
    with pytest.warns(UserWarning, match=r"line [12]: the layout in the comments is not used"):
        assert equivalent(loads(comments + ROUTED), loads(ROUTED))


def test_other_comments_are_no_layout():
    assert equivalent(loads(f"// i think 1 0\n{ROUTED}id q[0]; // o 1 0 2 3\n"), loads(ROUTED))


def test_a_narrower_circuit_lies_on_the_first_wires():
    helped = Circuit(3).add("cx", 0, 2).add("cx", 2, 1)
    assert not equivalent(CNOT, helped) and not equivalent(helped, CNOT)
    helped.add("cx", 0, 2)
    assert equivalent(CNOT, helped) and equivalent(helped, CNOT)
    assert not equivalent(Circuit(3).add("cx", 0, 1), helped)
    assert equivalent(Circuit(3).add("cx", 0, 1), helped, initial="..0")


def test_quipper_ancillas_are_clean():
    body = f'QInit0(1)\n{COPY}QGate["not"](2) with controls=[+1]\n'
    clean, dirty = (loads(QUIPPER(f"{body}{undo}QTerm0(1)")) for undo in (COPY, ""))
    for other in (CNOT, Circuit(3).add("cx", 0, 2), loads(zxcut.dumps(clean))):
        assert equivalent(other, clean) and equivalent(clean, other)
        assert not equivalent(other, dirty)
    assert equivalent(dirty, dirty)


def test_a_quipper_wire_that_is_born_may_be_an_output():
    fanned = loads(f"Inputs: 0:Qbit\nQInit0(1)\n{COPY}Outputs: 0:Qbit, 1:Qbit\n")
    assert equivalent(fanned, Circuit(2).add("cz", 0, 1).add("cx", 0, 1))
    assert not equivalent(fanned, Circuit(2))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"inputs": [0]}, "need 2 and 2 entries, not 1 and 1"),
        ({"inputs": [0, 0]}, "inputs has wire 0 twice"),
        ({"outputs": [0, 3]}, "outputs has 3, which is not one of the wires 0 to 2"),
        ({"inputs": [0, -1]}, "inputs has -1"),
        ({"inputs": [0, 1.0]}, "inputs has 1.0"),
        ({"inputs": "01"}, "must be a list"),
        ({"inputs": {0: 1, 1: 0}}, "must be a list"),
        ({"initial": "0"}, "needs 2"),
        ({"initial": "0x"}, "position 1"),
    ],
)
def test_bad_wires_are_named(arguments, message):
    with pytest.raises(ZxcutError, match=message):
        equivalent(CNOT, Circuit(3), **arguments)


def test_wires_may_come_from_any_iterable():
    assert equivalent(CNOT, Circuit(3).add("cx", 2, 0), iter([2, 0]), np.array([2, 0]))


def measured(circuit, wires):
    return assemble(
        circuit.num_qubits, [*circuit.gates, *(Measure((wire,), bit) for bit, wire in enumerate(wires))], len(wires)
    )


def test_measurements_say_where_a_qubit_ends():
    start = Circuit(3).add("h", 0).add("t", 0).add("cx", 0, 2).add("x", 1)
    swapped = start.compose(Circuit(3).add("swap", 0, 1))
    assert not equivalent(measured(start, [0, 1]), measured(start, [1, 0]))
    assert not equivalent(measured(start, [0, 1]), measured(swapped, [0, 1]), outputs=[1, 0, 2])
    assert equivalent(measured(start, [0, 1]), measured(swapped, [1, 0])).relation == "equal"
    assert equivalent(measured(start, [0]), measured(swapped, [1])).relation == "equal"


@pytest.mark.parametrize(
    ("wires", "is_equal", "note"),
    [
        ([0], False, "only a measures into bit 1"),
        ([0, 0], False, "only b measures one qubit into both bit 0 and bit 1"),
        ([], True, "only a measures, so the gates alone were compared"),
    ],
)
def test_measurements_that_do_not_match_are_named(wires, is_equal, note):
    verdict = equivalent(measured(CNOT, [0, 1]), measured(CNOT, wires))
    assert (bool(verdict), verdict.note, verdict.same_bits) == (is_equal, note, False)


def odds(circuit):
    """For each setting of the bits, the operator whose expectation in the input is its probability."""
    unitary, count = dense.unitary(circuit), circuit.num_qubits
    operators = {}
    for index, row in enumerate(unitary):
        bits = tuple(f"{index:0{count}b}"[wire] for wire in circuit.measurements.values())
        operators[bits] = operators.get(bits, 0) + np.outer(row.conj(), row)
    return np.array([operators[bits] for bits in sorted(operators)])


@examples(150)
@given(circuits(max_qubits=3, max_gates=8), st.data())
def test_same_bits_is_true_just_where_every_input_has_the_same_odds(source, data):
    count, ending = source.num_qubits, Circuit(source.num_qubits)
    for name in data.draw(st.lists(st.sampled_from(["t", "z", "x", "h", "cz", "cs", "cx", "ch"]), max_size=3)):
        if len(name) <= count:
            ending.add(name, *data.draw(st.permutations(range(count)))[: len(name)])
    b, kept = compiled(source.compose(ending), seed=data.draw(st.integers(0, 9))), data.draw(st.integers(1, count))
    a = measured(source, range(kept))
    verdict = equivalent(a, measured(b.circuit, b.outputs[:kept]), b.inputs, b.outputs)
    assert (bool(verdict) or verdict.same_bits) == np.allclose(
        odds(a), odds(measured(source.compose(ending), range(kept)))
    )
    assert verdict.same_bits == ("cannot see" in verdict.note)


@pytest.mark.parametrize(("last", "is_unseen"), [("rz", True), ("rx", False)])
def test_a_wide_diagonal_ending_is_unseen(last, is_unseen):
    source, ending = rotations(40, 200), Circuit(40)
    for qubit in range(39):
        ending.add("cp", qubit, qubit + 1, phases=[0.3])
    b = compiled(source.compose(ending.add(last, 7, phases=[0.1])), 3)
    verdict = equivalent(measured(source, range(40)), measured(b.circuit, b.outputs), b.inputs)
    assert (verdict.relation, verdict.same_bits) == ("different", is_unseen)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("qreg q[3];\nh q;\n// note\ncx q[0], q[1];\nccx q[0], q[1], q[2]; FAULT q[2];\nh q;", 5),
        ("qreg q[2];\ngate g a { h a;\nFAULT a; }\nh q;\n/* é\n*/ g\nq[1];\nh q;", 6),
        ("qubit[2] q;\nh q;\nfor int i in [0:1] {\nh q[i];\nFAULT q[i];\n}\nh q;", 5),
        (".v a b\nBEGIN\n\nH a\ntof a b\nFAULT b\nH b\nEND", 6),
        ('Inputs: 0:Qbit\nQGate["H"](0)\nComment["x"]()\nQGate["FAULT"](0)\nQGate["H"](0)\nOutputs: 0:Qbit', 4),
    ],
)
def test_a_fault_has_its_line(text, line):
    a, b = loads(text.replace("FAULT", "T")), loads("\n" + text.replace("FAULT", "S"))
    where = equivalent(a, b).where
    assert [(own.line, own.gate.name) for own in where] == [(line, "t"), (line + 1, "s")]
    assert a.gates[where[0].position] == where[0].gate


def test_fixed_inputs_do_not_move_a_fault_to_the_start():
    before, after = rotations(6, 30, 1), rotations(6, 30, 2)
    faulty = before.compose(Circuit(6).add("cy", 2, 3)).compose(after)
    assert equivalent(before.compose(after), faulty, initial="00+1..").where[1].position == len(before.gates)


def test_a_circuit_that_was_undone_to_its_end_has_no_location():
    a, b = equivalent(CNOT, CNOT.compose(Circuit(2).add("t", 1))).where
    assert (a, b) == (None, zxcut.Location(1, zxcut.Gate("t", (1,)), None))
