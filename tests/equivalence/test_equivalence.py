import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import dense
from tests.compiling import rotations
from tests.support import STRATEGIES, assert_close, examples, layered, padded
from zxcut import Circuit, Scalar, ZxcutError, costs, equivalent, generators
from zxcut.calculus import full_reduce
from zxcut.circuit.circuit import assemble
from zxcut.equivalence.distance import distance_of
from zxcut.testing import circuits, diagrams


def matrix(item):
    return dense.unitary(item) if isinstance(item, Circuit) else item.to_matrix()


two_qubits = circuits(max_qubits=2, max_gates=8).filter(lambda circuit: circuit.num_qubits == 2)
sides = two_qubits | diagrams(max_spiders=5, inputs=2, outputs=2, kind="clifford+t")


@examples(150)
@given(sides, sides, st.sampled_from(STRATEGIES))
def test_the_overlap_and_the_witness_are_those_of_the_matrices(a, b, strategy):
    verdict, x, y = equivalent(a, b, strategy=strategy), matrix(a), matrix(b)
    norms = np.linalg.norm(x), np.linalg.norm(y)
    overlap = np.vdot(x, y) / np.prod(norms) if min(norms) > 1e-9 else max(norms) < 1e-9
    assert_close(verdict.overlap, overlap, 1)
    assert (verdict.is_exact, verdict.tolerance) == (True, 0)
    assert bool(verdict) == (np.isclose(abs(overlap), 1) and np.isclose(*norms))
    assert (verdict.relation == "different") == (not np.isclose(abs(overlap), 1))
    assert verdict.distance == pytest.approx(np.sqrt(max(2 - 2 * abs(overlap), 0)), abs=1e-7)
    assert verdict.bound + 1e-9 * max(norms) >= dense.worst_case(x, y)[0]
    if verdict.factor is not None:
        assert_close(y, complex(verdict.factor) * x, 1e3)
    if witness := verdict.witness:
        left, right = dense.product_state(witness.outcome), dense.product_state(witness.initial)
        assert_close(witness.a, left @ x @ right, 1e3)
        assert_close(witness.b, left @ y @ right, 1e3)
        assert witness.a != witness.b


@given(circuits(max_gates=8, kind="any"))
def test_a_circuit_equals_its_reduced_diagram(circuit):
    full_reduce(diagram := circuit.to_diagram())
    assert equivalent(circuit, diagram).relation == "equal"


@pytest.mark.parametrize(
    ("factor", "relation"),
    [(Scalar(1), "equal"), (Scalar.phase(Fraction(1, 8)), "phase"), (Scalar.exact((1, 2, 0, 0), -4001), "scalar")],
)
def test_the_relation_and_its_factor(factor, relation):
    circuit = generators.structured(4, 8)
    diagram = circuit.to_diagram()
    diagram.scalar *= factor
    verdict = equivalent(circuit, diagram)
    assert (verdict.relation, verdict.factor, bool(verdict)) == (relation, factor, relation != "scalar")
    assert_close(abs(verdict.overlap), 1)


@pytest.mark.parametrize("seed", range(3))
def test_one_inverted_t_gate_among_a_thousand_gates_is_found(seed):
    circuit = generators.clifford_t(30, 90, seed)
    gates = list(circuit.gates)
    place = random.Random(seed).choice([place for place, gate in enumerate(gates) if gate.name == "t"])
    gates[place] = gates[place]._replace(name="tdg")
    verdict = equivalent(circuit, assemble(30, gates))
    assert (verdict.relation, abs(verdict.overlap)) == ("different", Scalar.sqrt2(-1))


def test_a_difference_far_below_any_tolerance_is_still_exact():
    verdict = equivalent(Circuit(70), Circuit(70).add("mcz", *range(70)))
    assert (bool(verdict), verdict.overlap) == (False, 1 - Fraction(1, 2**69))


def test_a_faulty_adder_comes_with_an_input_that_shows_it():
    good = Circuit(40)
    for qubit in range(0, 38, 2):
        good.add("ccx", qubit, qubit + 1, qubit + 2).add("cx", qubit, qubit + 1)
    bad = assemble(40, [gate for place, gate in enumerate(good.gates) if place != 10])
    witness = equivalent(good, bad).witness
    assert abs(witness.a) != abs(witness.b) == abs(zxcut.amplitude(bad, witness.outcome, initial=witness.initial).value)


def test_an_inexact_verdict_states_its_tolerance():
    def turn(*phases):
        circuit = Circuit(1)
        for phase in phases:
            circuit.add("rx", 0, phases=[phase])
        return circuit

    verdict = equivalent(turn(0.1, 0.2), turn(0.3))
    assert (verdict.relation, verdict.is_exact, verdict.tolerance) == ("equal", False, 1e-10)
    assert not equivalent(turn(0.3), turn(0.3001))
    assert equivalent(turn(0.3), turn(0.3001), tolerance=1e-6)


def test_a_diagram_of_another_size_needs_a_layout():
    wide = Circuit(3).add("cx", 2, 0).to_diagram()
    with pytest.raises(ZxcutError, match="different numbers of wires"):
        equivalent(Circuit(2).add("cx", 0, 1), wide)
    assert equivalent(Circuit(2).add("cx", 0, 1), wide, inputs=[2, 0]).relation == "equal"


@pytest.mark.parametrize("as_diagram", [False, True])
@pytest.mark.parametrize("qubits", [12, 36, 80])
def test_a_float_angle_hides_no_rare_fault(qubits, as_diagram):
    def circuit(first, second):
        return Circuit(qubits).add("h", 1).add("rz", 0, phases=[first]).add("cx", 0, 1).add("rz", 0, phases=[second])

    good, faulty = circuit(0.3, 0), circuit(0.1, 0.2).add("x", 0, controls=range(1, qubits))
    assert equivalent(good, circuit(0.1, 0.2).to_diagram() if as_diagram else circuit(0.1, 0.2))
    verdict = equivalent(good, faulty.to_diagram() if as_diagram else faulty, tolerance=1e-3)
    assert (verdict.relation, verdict.bound >= 2**0.5, verdict.distance > 0) == ("different", True, True)


@pytest.mark.parametrize("phase", [Fraction(1, 8), 0.123])
def test_nor_does_the_float_of_the_fault_itself(phase):
    faulty = Circuit(80).add("p", 0, phases=[phase], controls=range(1, 40), negative_controls=range(40, 80))
    verdict = equivalent(Circuit(80), faulty)
    assert verdict.relation == "different"
    assert 2 * np.sin(np.pi * phase / 4) <= verdict.bound < np.pi * phase


@pytest.mark.parametrize("as_diagram", [False, True])
def test_nor_does_asking_for_floats(as_diagram):
    wide = Circuit(60).add("mcz", *range(13))
    halves = Circuit(60).add("s", 0, controls=range(1, 13)).add("s", 12, controls=range(12))
    for other, relation in ((Circuit(60), "different"), (halves, "equal")):
        verdict = equivalent(wide, other.to_diagram() if as_diagram else other, exact=False, tolerance=1e-3)
        assert (verdict.relation, verdict.is_exact) == (relation, False)


def test_a_rare_difference_that_cannot_be_found_is_no_match():
    hidden = Circuit(80)
    for qubit in range(80):
        hidden.add("ry", qubit, phases=[0.5])
    faulty = hidden.compose(Circuit(80).add("mcp", *range(80), phases=[0.3])).compose(hidden.adjoint())
    with pytest.raises(zxcut.LimitError, match="agree on average"):
        equivalent(Circuit(80), faulty)


def test_a_distance_too_small_for_a_float_is_not_zero():
    assert distance_of(Scalar(1 - Fraction(1, 2**801))) == pytest.approx(2.0**-400, rel=1e-15, abs=0)
    assert distance_of(Scalar(1 - Fraction(1, 2**4000))) > 0


def test_a_pair_that_is_too_hard_is_refused_with_its_cost():
    with pytest.raises(zxcut.LimitError, match=r"predicted to take .* years"):
        equivalent(rotations(60, 500, 1), rotations(60, 500, 2))


def test_the_search_for_a_witness_can_be_turned_off():
    flip = Circuit(1).add("x", 0)
    assert equivalent(flip, Circuit(1)).witness is not None
    assert equivalent(flip, Circuit(1), witness=False).witness is None


def test_a_plain_fault_beside_a_part_that_is_too_hard_is_still_a_difference():
    a, b = padded(rotations(60, 500, 1), 61), padded(rotations(60, 500, 2), 61)
    verdict = equivalent(a.add("s", 60), b, witness=False)
    assert (verdict.relation, verdict.note) == ("different", "the distance is an estimate, between 0.77 and 1.4")


@pytest.mark.parametrize("make", [layered, rotations])
def test_a_comparison_resumes_from_its_checkpoint(make, tmp_path):
    a, path, reports = padded(make(10, 40)), tmp_path / "run.json", []
    first = equivalent(a, Circuit(40), checkpoint=path)
    saved = path.read_text()
    again = equivalent(a, Circuit(40), checkpoint=path, progress=reports.append)
    assert '"done": [[' in saved == path.read_text()
    assert (again.overlap, again.bound, reports[-1]) == (first.overlap, first.bound, 1)
    with pytest.raises(ZxcutError, match="another job"):
        equivalent(a, Circuit(40), initial="0" * 40, checkpoint=path)


def test_a_pair_too_long_to_plan_is_refused_unless_forced(monkeypatch):
    for name in ("LONGEST_REDUCTION", "QUICK_TRACE", "NEGLIGIBLE"):
        monkeypatch.setattr(costs, name, 1e4)
    chain = Circuit(40)
    for qubit in range(39):
        for _ in range(4):
            chain.add("h", qubit).add("t", qubit).add("cx", qubit, qubit + 1)
    assert equivalent(chain, Circuit(40)).relation == "different"  # by a probe
    monkeypatch.setattr(costs, "probe", lambda gates: 0.0)
    with pytest.raises(zxcut.LimitError, match=r"gates are left .* predicted to take up to 10\^27 operations"):
        equivalent(chain, Circuit(40))
    assert equivalent(chain, Circuit(40), force=True).is_exact
