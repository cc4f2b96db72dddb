from functools import reduce

import numpy as np
import openqasm3
import pytest
from hypothesis import given
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3
from qiskit.circuit import (
    AnnotatedOperation,
    ControlModifier,
    Gate,
    InverseModifier,
    Parameter,
    PowerModifier,
    library,
)
from qiskit.circuit.classical import expr
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator

import zxcut
from tests import dense
from tests.formats.samples import QASM3
from tests.support import assert_close, examples
from zxcut import ZxcutError
from zxcut.circuit.gates import NAMES
from zxcut.testing import circuits

STANDARD = {name: gate for name, gate in library.get_standard_gate_name_mapping().items() if isinstance(gate, Gate)}


def matrix(circuit):
    return Operator(circuit).reverse_qargs().data


def holding(operation):
    circuit = QuantumCircuit(operation.num_qubits + 1, global_phase=0.4)
    circuit.append(operation, range(operation.num_qubits, 0, -1))
    return circuit


@pytest.mark.parametrize("name", STANDARD)
def test_every_standard_gate_is_built_in_with_qiskits_matrix(name):
    gate = STANDARD[name]
    circuit = holding(gate.base_class(*[0.3, 7.1, -1.9, 2.6][: len(gate.params)]))
    assert name in NAMES or name == "global_phase"
    ours = zxcut.from_qiskit(circuit)
    assert len(ours.gates) == 2
    assert_close(dense.unitary(ours), matrix(circuit))
    assert_close(ours.to_diagram().to_matrix(), matrix(circuit))


def custom(name="h"):
    body = QuantumCircuit(2, global_phase=1.1, name=name)
    body.t(0), body.cx(0, 1), body.ry(0.3, 1)
    return body.to_gate()


@pytest.mark.parametrize(
    "make",
    [
        custom,
        lambda: custom("mine").control(2, ctrl_state=1, annotated=False),
        lambda: library.MCXGate(4, ctrl_state="0110"),
        lambda: library.CXGate(ctrl_state=0),
        lambda: library.CUGate(0.1, 0.2, 0.3, 0.4, ctrl_state=0),
        lambda: library.CUGate(0.1, 0.2, 0.3, 0.4).control(1, annotated=False),
        lambda: library.MCPhaseGate(0.7, 3),
        lambda: library.QFTGate(3),
        lambda: library.UnitaryGate(dense.u(0.1, 0.2, 0.3) * 1j),
        lambda: AnnotatedOperation(
            custom("mine"), [PowerModifier(2), ControlModifier(1, 0), InverseModifier(), ControlModifier(2, 1)]
        ),
    ],
)
def test_composite_gates_keep_their_global_phase(make):
    circuit = holding(make())
    assert_close(dense.unitary(zxcut.from_qiskit(circuit)), matrix(circuit))


@pytest.mark.parametrize("export", [qasm2.dumps, qasm3.dumps])
@pytest.mark.parametrize("seed", range(25))
def test_qiskits_exports_are_read_unchanged(export, seed):
    circuit = random_circuit(4, 4, seed=seed)
    found, expected = dense.unitary(zxcut.loads(export(circuit))), matrix(circuit)
    # The exporters leave the global phase out of the definitions that they write.
    assert_close(found * np.vdot(found, expected) / 16, expected)


@examples(60)
@given(circuits(kind="any", max_gates=5))
def test_qiskit_and_the_reference_parser_read_what_we_write(circuit):
    assert openqasm3.parse(circuit.to_qasm(3)).version == "3.0"
    if (text := circuit.to_qasm()).startswith("OPENQASM 2"):
        assert_close(matrix(qasm2.loads(text)), dense.unitary(circuit))


def test_modifiers_mean_the_same_to_qiskit():
    assert_close(dense.unitary(zxcut.loads(QASM3)), matrix(qasm3.loads(QASM3).remove_final_measurements(inplace=False)))


def test_measurements_and_refusals():
    circuit = QuantumCircuit(2, 3)
    circuit.reset(0), circuit.h(0), circuit.barrier(), circuit.measure(0, 2)
    assert set(zxcut.sample(zxcut.from_qiskit(circuit), 40, seed=0, measured=True)) == {"000", "001"}
    for spoil, message in [
        (lambda c: c.rz(Parameter("theta").sin(), 1), "parameter 'theta'"),
        (lambda c: c.while_loop((2, 1), QuantumCircuit(1), [1], []), "instruction 4 .*while"),
    ]:
        spoil(copy := circuit.copy())
        with pytest.raises(ZxcutError, match=message):
            zxcut.from_qiskit(copy)


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        (lambda c: (c[1], 1), lambda n: n >> 1),
        (lambda c: (c, 2), lambda n: n == 2),
        (lambda c: expr.logic_not(c[0]), lambda n: not n & 1),
        (lambda c: expr.less(c, 2), lambda n: n < 2),
        (lambda c: expr.bit_xor(c[0], c[1]), lambda n: n in (1, 2)),
        (lambda c: expr.logic_or(c[0], expr.equal(c, 0)), lambda n: n != 2),
    ],
)
def test_branches_and_resets_live_and_through_qasm(condition, holds):
    bits = ClassicalRegister(2, "c")
    circuit = QuantumCircuit(QuantumRegister(2, "q"), bits, ClassicalRegister(2, "d"))
    circuit.h([0, 1]), circuit.measure([0, 1], bits), circuit.reset([0, 1])
    with circuit.if_test(condition(bits)) as otherwise:
        circuit.x(0)
    with otherwise:
        circuit.x(1)
    circuit.measure([0, 1], [2, 3])
    expected = {f"{n & 1}{n >> 1}{'10' if holds(n) else '01'}" for n in range(4)}
    for ours in (zxcut.from_qiskit(circuit), zxcut.loads(qasm3.dumps(circuit))):
        assert set(zxcut.sample(ours, 200, seed=0, measured=True)) == expected
        openqasm3.parse(ours.to_qasm(3))


def test_too_deep_a_condition_is_refused():
    circuit = QuantumCircuit(1, 600)
    with circuit.if_test(reduce(expr.logic_or, circuit.clbits)):
        circuit.x(0)
    with pytest.raises(zxcut.LimitError, match="levels of nesting in a condition"):
        zxcut.from_qiskit(circuit)


@pytest.mark.parametrize("state", [0, 1])
def test_a_controlled_custom_gate_follows_what_is_assigned(state):
    a, b, inner, outer = Parameter("a"), Parameter("b"), QuantumCircuit(1), QuantumCircuit(2)
    inner.ry(a, 0)
    inner.rz(b, 0)
    outer.append(inner.to_gate().control(1, ctrl_state=state, annotated=False), [0, 1])
    for assigned in (outer, outer.assign_parameters({a: b, b: a}), outer.assign_parameters({a: 2 * a, b: 0.4})):
        values = {own.name: value for own, value in zip(assigned.parameters, (0.3, 1.1), strict=False)}
        expected = Operator(assigned.assign_parameters(values)).reverse_qargs().data
        assert_close(dense.unitary(zxcut.from_qiskit(assigned).bind(values)), expected)
        assert_close(dense.unitary(zxcut.from_qiskit(assigned.assign_parameters(values))), expected)


def test_boxes_and_loops_are_unrolled():
    theirs, plain = QuantumCircuit(3), zxcut.Circuit(3)
    with theirs.box(), theirs.for_loop([1, 4]) as index:
        theirs.rx(index * np.pi / 8, 2)
        with theirs.for_loop(range(2)):
            theirs.cx(2, 1)
            theirs.t(1)
    for value in (1, 4):
        plain.rx(value / 8, 2).cx(2, 1).t(1).cx(2, 1).t(1)
    assert_close(dense.unitary(zxcut.from_qiskit(theirs)), dense.unitary(plain))
    with theirs.for_loop(range(2 * 10**7)):
        theirs.x(0)
    with pytest.raises(zxcut.LimitError):
        zxcut.from_qiskit(theirs)


@pytest.mark.parametrize(
    ("make", "holds"),
    [
        (lambda c, d: expr.index(c, 1), lambda c, d: c >> 1),
        (lambda c, d: expr.index(d, expr.bit_and(c, 1)), lambda c, d: d >> (c & 1) & 1),
        (lambda c, d: expr.equal(expr.bit_and(c, 1), 1), lambda c, d: c & 1),
        (lambda c, d: expr.less(expr.bit_not(c), expr.shift_left(d, 1)), lambda c, d: c ^ 3 < d << 1 & 3),
        (lambda c, d: expr.logic_or(expr.bit_xor(c, d), c[0]), lambda c, d: c != d or c & 1),
        (lambda c, d: expr.equal(expr.add(c, d), 1), lambda c, d: (c + d) % 4 == 1),
    ],
)
def test_a_classical_expression_has_its_value(make, holds):
    registers = ClassicalRegister(2), ClassicalRegister(2)
    theirs = QuantumCircuit(QuantumRegister(5), *registers)
    theirs.measure(range(4), range(4))
    with theirs.if_test(make(*registers)):
        theirs.x(4)
    circuit = zxcut.from_qiskit(theirs)
    for c, d in np.ndindex(4, 4):
        initial = f"{c & 1}{c >> 1}{d & 1}{d >> 1}0"
        assert zxcut.probability(circuit, "....1", initial=initial).value == bool(holds(c, d))
