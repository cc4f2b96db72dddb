"""The transpiler pass, judged by Qiskit's own operators."""

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Gate, ParameterVector
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator
from qiskit.transpiler import PassManager

import zxcut
from tests.arithmetic import adder
from zxcut.synthesis import proof


@pytest.mark.parametrize("seed", range(10))
def test_the_operator_stays_with_its_global_phase(seed):
    theirs = random_circuit(4, 8, max_operands=3, seed=seed)
    theirs.global_phase = 0.3
    assert Operator(zxcut.qiskit_pass()(theirs)) == Operator(theirs)


def test_counts_are_qiskits_own_and_a_pass_manager_takes_many_circuits():
    circuits = [zxcut.to_qiskit(adder(bits)) for bits in (2, 3)]
    for theirs, better in zip(circuits, PassManager([zxcut.qiskit_pass("t")]).run(circuits), strict=True):
        assert Operator(better) == Operator(theirs)
        for own in theirs, better:
            ops = transpile(
                own,
                basis_gates=["h", "x", "y", "z", "s", "sdg", "sx", "sxdg", "t", "tdg", "cx", "cz"],
                optimization_level=0,
            ).count_ops()
            assert zxcut.from_qiskit(own).counts()[:2] == (ops["t"] + ops["tdg"], ops["cx"] + ops.get("cz", 0))
        assert zxcut.from_qiskit(better).t_count() < zxcut.from_qiskit(theirs).t_count()


def test_registers_parameters_and_all_that_is_no_gate_are_kept():
    data, bits, angles = QuantumRegister(2, "data"), ClassicalRegister(1, "out"), ParameterVector("θ", 2)
    theirs = QuantumCircuit(data, bits, name="mine")
    theirs.rz(angles[0], 0), theirs.cx(0, 1), theirs.cx(0, 1), theirs.rz(angles[1], 0), theirs.t(1)
    theirs.barrier()
    theirs.t(1), theirs.append(Gate("opaque", 1, []), [1]), theirs.t(1), theirs.rx(angles[0].sin(), 1)
    theirs.measure(0, 0)
    with theirs.if_test((bits, 1)):
        theirs.x(1)
    better = zxcut.qiskit_pass()(theirs)
    assert (better.qregs, better.cregs, better.name, list(better.parameters)) == ([data], [bits], "mine", list(angles))
    assert dict(better.count_ops()) == {"rz": 1, "t": 3, "barrier": 1, "opaque": 1, "rx": 1, "measure": 1, "if_else": 1}


def test_gates_that_are_not_proved_are_left(monkeypatch):
    monkeypatch.setattr(proof, "_compared", lambda *_: None)
    theirs = zxcut.to_qiskit(adder(2))
    with pytest.warns(UserWarning, match="left as they are"):
        assert zxcut.qiskit_pass()(theirs) == theirs
