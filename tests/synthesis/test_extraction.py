"""An extracted circuit has the diagram's matrix, global phase included, up to a positive factor."""

import random
import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import dense
from tests.calculus.open_graphs import open_graphs, rewritten_circuits
from tests.support import assert_close, examples, layered
from tests.symbolic import PHASES, J, K, some_values
from zxcut import Circuit, Diagram, Scalar, Symbol, calculus, extract_circuit
from zxcut.synthesis import extraction, obstacles, pauli_network
from zxcut.testing import circuits, diagrams

NAMED = {"h", "x", "y", "z", "s", "sdg", "sx", "t", "tdg", "swap", "gphase"}


def assert_extracted(diagram, circuit):
    matrix = diagram.to_matrix()
    assert_close(dense.unitary(circuit), matrix / np.linalg.norm(matrix[:, 0]))


def reduced(circuit):
    calculus.full_reduce(diagram := circuit.to_diagram())
    return diagram


def is_unitary(matrix):
    values = np.linalg.svd(matrix, compute_uv=False)
    return matrix.shape[0] == matrix.shape[1] and values[0] > 1e-9 and values[-1] > (1 - 1e-9) * values[0]


@examples(300)
@given(rewritten_circuits() | rewritten_circuits("any"))
def test_all_that_has_a_pauli_flow_is_extracted_with_its_t_count(diagram):
    before = zxcut.dumps(diagram)
    circuit = extract_circuit(diagram)
    assert_extracted(diagram, circuit)
    assert circuit.t_count() == diagram.t_count()
    assert zxcut.dumps(diagram) == before


@examples(600)
@given(open_graphs(7, square=True) | diagrams(5, kind="clifford+t") | diagrams(4, 1, 1))
def test_no_circuit_is_wrong_and_no_error_either(diagram):
    try:
        circuit = extract_circuit(diagram)
    except zxcut.ZxcutError as error:
        message = str(error)
    else:
        return assert_extracted(diagram, circuit)
    if len(diagram.inputs) == len(diagram.outputs) and "it is zero" not in message:
        assert calculus.flow(diagram, "pauli") is None
        assert set(map(int, re.findall(r"\d+", message.partition("stuck at")[2]))) <= set(diagram.graph)
    if "too costly" not in message and diagram.scalar.is_exact:
        unscaled = diagram.copy()
        unscaled.scalar = int(bool(diagram.scalar))
        assert ("not unitary" in message) != is_unitary(unscaled.to_matrix())


@examples(200)
@given(rewritten_circuits(), st.data())
def test_symbols_anywhere(diagram, data):
    """A Boolean symbol keeps a Pauli measurement one, and any symbol may go where there is a T gate."""
    for spider in diagram.spiders():
        choices = PHASES if diagram.phase(spider).denominator > 2 else st.sampled_from([0, J, K, J + K, J * K])
        diagram.add_phase(spider, data.draw(choices))
    circuit = extract_circuit(diagram)
    assert circuit.t_count() == diagram.t_count()
    for values in some_values(4):
        assert_extracted(diagram.bind(values), circuit.bind(values))


@examples(100)
@given(circuits(kind="clifford+t"))
def test_clifford_t_comes_back_exact_and_in_named_gates(circuit):
    try:
        back = extract_circuit(reduced(circuit))
    except zxcut.ZxcutError as error:
        assert "is unitary up to a scalar, but has no Pauli flow" in str(error)  # it has scratch wires
        return
    verdict = zxcut.equivalent(circuit, back)
    assert verdict.relation == "equal"
    if reduced(circuit).scalar.is_exact and all(gate.name in NAMED for gate in circuit.gates):
        assert verdict.is_exact and {gate.name for gate in back.gates} <= NAMED


@pytest.mark.parametrize(
    ("scalar", "phase"),
    [
        (Scalar(-3), Fraction(1)),
        (1 + Scalar.phase(Fraction(1, 4)), Fraction(1, 8)),
        (Scalar.phase(Fraction(1, 7)) * Scalar.sqrt2(-5001), Fraction(1, 7)),
        (Scalar.exact((3, 0, 4, 0)), pytest.approx(np.arctan2(4, 3) / np.pi)),
    ],
)
def test_the_phase_of_the_scalar_is_exact_where_it_is_rational(scalar, phase):
    diagram = Diagram()
    diagram.scalar = scalar
    ((name, _, (found,), _),) = extract_circuit(diagram).gates
    assert (name, found) == ("gphase", phase)
    assert isinstance(found, Fraction) == isinstance(phase, Fraction)


@pytest.mark.parametrize("most_spiders", [0, 2000])
@pytest.mark.parametrize("seed", range(3))
def test_a_diagram_that_is_not_reduced_gains_no_two_qubit_gates(seed, most_spiders, monkeypatch):
    monkeypatch.setattr(extraction, "_MAX_SPIDERS_FOR_BOTH", most_spiders)
    circuit = layered(6, 60, seed).rz(Symbol("a"), 0).cz(0, 1).h(1)
    back = extract_circuit(circuit.to_diagram())
    assert back.counts().two_qubit <= circuit.counts().two_qubit
    assert zxcut.equivalent(circuit, back).relation == "equal"


@pytest.mark.parametrize("most_spiders", [0, 2000])
def test_a_permutation_takes_one_swap_fewer_than_each_cycle_has_qubits(most_spiders, monkeypatch):
    monkeypatch.setattr(extraction, "_MAX_SPIDERS_FOR_BOTH", most_spiders)
    circuit = Circuit(6).swap(0, 1).swap(1, 2).swap(2, 3).swap(4, 5).swap(0, 1).swap(1, 2).swap(2, 3).swap(0, 2)
    back = extract_circuit(reduced(circuit))
    assert [gate.name for gate in back.gates] == ["swap"] * 2
    assert_close(dense.unitary(back), dense.unitary(circuit))


def test_strings_that_are_longer_than_a_step_weighs(monkeypatch):
    monkeypatch.setattr(pauli_network, "_MOST_QUBITS_WEIGHED", 3)
    monkeypatch.setattr(pauli_network, "_MOST_ROTATIONS_WEIGHED", 2)
    circuit = zxcut.generators.clifford_t(12, 30, 1)
    assert zxcut.equivalent(circuit, extract_circuit(reduced(circuit))).relation == "equal"


def test_toffolis_come_back_with_fewer_cnots():
    rng, circuit = random.Random(0), Circuit(12)
    for first in [*range(0, 10, 2), *range(6, -1, -2)]:
        circuit.ccx(first, first + 1, first + 2).cx(*rng.sample(range(first, first + 2), 2))
    back = extract_circuit(reduced(circuit))
    assert back.counts().two_qubit < circuit.counts().two_qubit
    assert zxcut.equivalent(circuit, back).relation == "equal"


def projector():
    diagram = Diagram()
    spider = diagram.add_z()
    for add in (diagram.add_input, diagram.add_output) * 2:
        diagram.connect(spider, add())
    return diagram


def damped(phase):
    """diag(1 + e^(i phase), 1 - e^(i phase)), which is a unitary times a scalar only at +-pi/2."""
    diagram = Circuit(1).t(0).to_diagram()
    diagram.connect(diagram.spiders()[0], diagram.add_z(phase), True)
    return diagram


def test_the_errors_say_why_and_where():
    with pytest.raises(zxcut.ZxcutError, match=r"not unitary.* differ in number, 0 and 1"):
        extract_circuit(Circuit(1).to_diagram().plug("0"))
    with pytest.raises(
        zxcut.ZxcutError, match=r"not unitary.*eigenspace of 'ZZ'.*stuck at spider 0, where there is no"
    ):
        extract_circuit(projector())
    for phase in (Fraction(1, 4), 0.3, Symbol("a")):
        with pytest.raises(zxcut.ZxcutError, match=r"not unitary.*singular values.*stuck at spider 3,"):
            extract_circuit(damped(phase))
    with pytest.raises(zxcut.ZxcutError, match=r"is unitary up to a scalar, but has no Pauli flow.*stuck at spider"):
        extract_circuit(Circuit(5).mcx(range(4), 4).to_diagram())
    with pytest.raises(zxcut.ZxcutError, match="expected a Diagram"):
        extract_circuit(Circuit(1))


def test_unitarity_is_not_guessed(monkeypatch):
    monkeypatch.setattr(obstacles, "_MAX_EDGES_TESTED", 0)
    with pytest.raises(zxcut.ZxcutError, match="whether it is unitary is too costly to tell"):
        extract_circuit(damped(Fraction(1, 4)))


def test_what_has_a_flow_only_after_reduction():
    diagram = Circuit(1).t(0).to_diagram()
    diagram.add_z(Fraction(1, 4))
    assert calculus.flow(diagram, "pauli") is None
    assert_extracted(diagram, extract_circuit(diagram))


def test_the_limit_on_qubits_spares_a_causal_flow(monkeypatch):
    monkeypatch.setattr(extraction, "MAX_SYNTHESIS_QUBITS", 2)
    circuit = Circuit(3).ccx(0, 1, 2)
    assert zxcut.equivalent(circuit, extract_circuit(circuit.to_diagram())).relation == "equal"
    with pytest.raises(zxcut.LimitError, match="3 qubits for an extraction with no causal flow"):
        extract_circuit(reduced(circuit))
