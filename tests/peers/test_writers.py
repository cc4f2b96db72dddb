"""Circuits handed to Qiskit and PyZX, and Qiskit's parameters, against those libraries' own matrices."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit import Parameter, ParameterVector
from qiskit.circuit.library import PauliEvolutionGate, efficient_su2, zz_feature_map
from qiskit.quantum_info import Operator, Pauli, SparsePauliOp, Statevector

import zxcut
from tests import dense, density
from tests.support import assert_close, examples
from zxcut import Circuit, Symbol, ZxcutError
from zxcut.circuit.circuit import instructions_of
from zxcut.circuit.gates import DEFINITIONS
from zxcut.circuit.instructions import Measure
from zxcut.testing import circuits


def matrix_in_qiskit(theirs):
    return Operator(theirs).reverse_qargs().data


@pytest.mark.parametrize("name", DEFINITIONS)
@pytest.mark.parametrize(("controls", "negative"), [([], []), ([1], []), ([], [0]), ([0], [1])])
def test_every_gate_keeps_its_matrix(name, controls, negative):
    definition = DEFINITIONS[name]
    circuit, targets = Circuit(2 + definition.qubits), range(definition.qubits + 1, 1, -1)
    circuit.add(
        name,
        *targets,
        phases=[0.3, -1.25, 2.7, 0.5][: definition.phases],
        controls=controls,
        negative_controls=negative,
    )
    assert_close(matrix_in_qiskit(zxcut.to_qiskit(circuit)), dense.unitary(circuit))
    assert_close(dense.unitary(zxcut.from_pyzx(zxcut.to_pyzx(circuit))), dense.unitary(circuit))


@examples(40)
@given(circuits(3, 6, "any"))
def test_pyzx_itself_gives_the_same_matrix(circuit):
    assert_close(zxcut.to_pyzx(circuit).to_matrix(), dense.unitary(circuit))


@pytest.mark.parametrize("controls", range(3, 9))
def test_many_controls_need_no_more_qubits(controls):
    circuit = Circuit(controls + 1).mcx(range(1, controls + 1), 0)
    theirs = zxcut.to_pyzx(circuit)
    assert_close(dense.unitary(zxcut.from_pyzx(theirs)), dense.unitary(circuit))


def test_measurements_and_branches_go_over():
    circuit = Circuit(3).h(0).ry(0.3, 1).measure(0, 1).measure(1, 0).reset(0)
    assert zxcut.equivalent(zxcut.from_pyzx(zxcut.to_pyzx(circuit)), circuit)
    circuit.add("x", 2, when={0: 1, 1: 0}).add("h", 0, when={1: 0})
    assert zxcut.equivalent(zxcut.from_qiskit(zxcut.to_qiskit(circuit)), circuit)
    with pytest.raises(ZxcutError, match="branches"):
        zxcut.to_pyzx(circuit)
    for convert in (zxcut.to_qiskit, zxcut.to_pyzx):
        with pytest.raises(ZxcutError, match="noise"):
            convert(Circuit(1).noise({"X": 0.1}, 0))


def test_symbols_go_over_with_their_values():
    circuit, values = Circuit(2).h(0).crz(Symbol("a") * Symbol("b") / 2 + 0.25, 0, 1), {"a": 0.3, "b": -1.2}
    expected = dense.unitary(circuit.bind(values))
    assert_close(matrix_in_qiskit(zxcut.to_qiskit(circuit).assign_parameters(values)), expected)
    assert_close(dense.unitary(zxcut.from_pyzx(zxcut.to_pyzx(circuit)).bind(values)), expected)


def with_parameters():
    (x, y), odd = ParameterVector("θ", 2), Parameter("p0")
    theirs, inner = QuantumCircuit(3, global_phase=x / 3), QuantumCircuit(1)
    inner.ry(x - (y + odd), 0)
    theirs.h(range(3))
    theirs.append(inner.to_gate().control(1), [2, 0])
    theirs.cu(x, -(y**2), 0.1 - odd / 7, x * y * np.pi, 0, 1)
    theirs.append(PauliEvolutionGate(SparsePauliOp(["ZZI", "XXI", "III"], [0.5, -1.5, 2]), odd), range(3))
    return theirs


@pytest.mark.parametrize("make", [with_parameters, lambda: efficient_su2(3), lambda: zz_feature_map(3)])
def test_parameters_are_bound_in_radians(make):
    theirs = make()
    values = dict(zip(theirs.parameters, np.random.default_rng(1).uniform(-7, 7, 99), strict=False))
    expected, ours = matrix_in_qiskit(theirs.assign_parameters(values)), zxcut.from_qiskit(theirs)
    assert_close(dense.unitary(ours.bind(values)), expected)
    by_name = {key.name: value for key, value in values.items()}
    assert_close(matrix_in_qiskit(zxcut.to_qiskit(ours).assign_parameters(by_name)), expected)


def test_qiskit_reads_the_inputs_that_we_write():
    theirs, t = QuantumCircuit(1), ParameterVector("t", 2)
    theirs.rx(2 * t[0] - t[1] / 4 + 0.1, 0)
    back = qasm3.loads(zxcut.from_qiskit(theirs).to_qasm()).assign_parameters({"_t_0_": 0.3, "_t_1_": 2})
    assert_close(matrix_in_qiskit(back), dense.unitary(zxcut.from_qiskit(theirs).bind({t: np.array([0.3, 2])})))


def test_any_name_stays_text():
    theirs = QuantumCircuit(1)
    theirs.rz(2 * Parameter("<a> + b"), 0)
    ours = zxcut.from_qiskit(theirs)
    assert "&lt;a&gt;" in ours._repr_svg_()
    assert zxcut.loads(ours.to_qasm()).symbols[0].name == "__a____b"
    with pytest.raises(ZxcutError, match="cannot be written"):
        zxcut.dumps(ours.to_diagram())


@pytest.mark.parametrize("angle", [lambda t: t.sin(), lambda t: 1 / t, lambda t: (t - 100).abs(), lambda t: 2**t])
def test_what_is_no_polynomial_is_refused(angle):
    theirs = QuantumCircuit(1)
    theirs.rz(angle(Parameter("t")), 0)
    with pytest.raises(ZxcutError, match=r"instruction 0 \(rz\): the angle"):
        zxcut.from_qiskit(theirs)


def test_qiskits_operators_act_on_the_same_qubits():
    circuit = Circuit(3).ry(0.3, 0).h(1).t(1).cx(0, 2).rx(0.7, 2)
    state, terms = Statevector(zxcut.to_qiskit(circuit)), SparsePauliOp(["ZIX", "-iYXI", "ZIX"], [0.5, 2, 0.1])
    for operator in (terms, Pauli("-YXZ")):
        assert_close(zxcut.expectation(circuit, operator).value, state.expectation_value(operator))


@examples(150)
@given(
    density.circuits_with_ends(),
    st.sampled_from([(zxcut.to_qiskit, zxcut.from_qiskit), (zxcut.to_pyzx, zxcut.from_pyzx)]),
)
def test_a_live_circuit_keeps_its_first_resets_and_final_measurements(circuit, bridge):
    assume(all(own.bit is not None for own in instructions_of(circuit) if isinstance(own, Measure)))
    try:
        theirs = bridge[0](circuit)
    except ZxcutError:
        assume(False)
    density.assert_same_with_ends(circuit, bridge[1](theirs))


def test_qiskit_reads_a_test_of_some_bits_with_its_else():
    text = (
        "OPENQASM 3; qubit[3] q; bit[3] c; h q; c = measure q; if (c[0] && !c[2]) x q[1]; else h q[0]; c = measure q;"
    )
    circuit = zxcut.loads(text)
    assert zxcut.equivalent(circuit, zxcut.from_qiskit(qasm3.loads(circuit.to_qasm()))).relation == "equal"


def test_a_vector_of_parameters_is_matched_with_its_exported_names():
    source, w = QuantumCircuit(1), ParameterVector("w", 2)
    source.rz(w[0], 0)
    source.rx(w[1], 0)
    circuit = zxcut.from_qiskit(source)
    for text in (circuit.to_qasm(), qasm3.dumps(source)):
        assert zxcut.equivalent(circuit, zxcut.loads(text)).relation == "equal"
        assert zxcut.equivalent(zxcut.loads(text), circuit).relation == "equal"
    faulty = zxcut.loads(circuit.to_qasm().replace("rx(_w_1_)", "rx(_w_1_ + _w_0_)"))
    verdict = zxcut.equivalent(circuit, faulty)
    assert "_w_0_ was taken for a's w[0]" in verdict.note
    assert not zxcut.equivalent(circuit.bind(verdict.witness.values), faulty.bind(verdict.witness.values))
