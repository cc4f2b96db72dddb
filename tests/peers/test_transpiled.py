"""What Qiskit's transpiler really emits."""

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, transpile
from qiskit.circuit.library import QFTGate
from qiskit.circuit.random import random_circuit
from qiskit.transpiler import CouplingMap

import zxcut
from tests.support import ROOT
from tests.test_docs import run_examples
from zxcut import equivalent, from_qiskit


def on_a_grid(source, level=2, entangler="cz", **options):
    options = {"qubits_initially_zero": False, "seed_transpiler": level} | options
    grid, gates = CouplingMap.from_grid(4, 5), ["rz", "sx", "x", entangler]
    return transpile(source, basis_gates=gates, coupling_map=grid, optimization_level=level, **options)


@pytest.mark.parametrize("entangler", ["cx", "cz", "ecr"])
@pytest.mark.parametrize("level", range(4))
def test_a_transpiled_circuit_is_equal_until_a_gate_is_dropped(level, entangler):
    source = random_circuit(17, 8, max_operands=3, seed=level)
    device = on_a_grid(source, level, entangler)
    assert equivalent(from_qiskit(source), from_qiskit(device)).relation == "equal"
    assert equivalent(from_qiskit(source), zxcut.loads(from_qiskit(device).to_qasm())).relation == "equal"
    places = [place for place, step in enumerate(device.data) if step.name == entangler]
    fault = places[len(places) // 2]
    del device.data[fault]
    verdict = equivalent(from_qiskit(source), from_qiskit(device))
    assert (verdict.relation, verdict.distance > 0.7) == ("different", True)
    # In one case a third of the device's gates do not cancel, and the first of those is far from the fault.
    if (level, entangler) != (2, "cz"):
        place, gates = verdict.where[1], from_qiskit(device).gates
        first, last = sorted((place.position, fault))
        assert sum(place.gate.qubits[0] in gate.qubits for gate in gates[first:last]) < 50


def test_two_transpilations_and_one_of_a_transpilation():
    source = random_circuit(9, 6, seed=1)
    first, second = on_a_grid(source, 1), on_a_grid(source, 3, "cx")
    assert equivalent(from_qiskit(first), from_qiskit(second))
    again = transpile(first, coupling_map=CouplingMap.from_line(22), seed_transpiler=1)
    assert equivalent(from_qiskit(first), from_qiskit(again))


def test_phases_that_were_removed_before_measurements_are_unseen():
    source = random_circuit(12, 6, seed=2)
    source.h(range(12))
    source.cz(0, 5)
    source.rz(0.4, range(6, 12))
    source.add_register(ClassicalRegister(12))
    source.measure(range(12), range(12))
    verdict = equivalent(from_qiskit(source), from_qiskit(on_a_grid(source)))
    assert (verdict.relation, verdict.same_bits) == ("different", True)


def test_rotations_that_were_dropped_are_a_small_distance():
    source = QuantumCircuit(20)
    source.append(QFTGate(20), range(20))
    a, b = from_qiskit(source), from_qiskit(on_a_grid(source))
    verdict = equivalent(a, b)
    assert (verdict.relation, 1e-5 < verdict.distance < verdict.bound < 1e-3) == ("different", True)
    assert equivalent(a, b, tolerance=1e-6)


def test_qubits_that_were_borrowed_as_clean_ancillas_show_but_for_zeros():
    source = QuantumCircuit(20)
    source.h(range(5))
    source.mcx(list(range(5)), 5)
    a, b = from_qiskit(source), from_qiskit(on_a_grid(source, qubits_initially_zero=True))
    assert not equivalent(a, b)
    assert equivalent(a, b, initial="." * 5 + "0" * 15)


def test_the_page_on_compilers(tmp_path, monkeypatch):
    assert run_examples(ROOT / "docs" / "guides" / "compilers.md", tmp_path, monkeypatch) > 0


def test_a_layout_that_no_longer_fits_is_left_out_with_a_warning():
    narrow = QuantumCircuit(1)
    narrow._layout = on_a_grid(QuantumCircuit(3), initial_layout=[4, 5, 6]).layout
    with pytest.warns(UserWarning, match="layout is not used"):
        assert equivalent(zxcut.Circuit(1), from_qiskit(narrow))
