import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import dense
from tests.support import assert_close, strings
from zxcut import Circuit, Diagram, Scalar, ZxcutError, dumps, generators
from zxcut.algebra.phase import is_clifford
from zxcut.calculus import clifford_simplify, full_reduce, reduce_to_scalar, to_graph_like
from zxcut.testing import assert_same_tensor, circuits, diagrams

any_diagrams = diagrams(max_spiders=9) | circuits(max_qubits=3, max_gates=15).map(Circuit.to_diagram)


@pytest.mark.parametrize("simplify", [to_graph_like, clifford_simplify, full_reduce])
@given(before=any_diagrams)
def test_simplification_keeps_the_tensor(simplify, before):
    simplify(after := before.copy())
    assert_same_tensor(before, after)
    assert after.t_count() <= before.t_count()


@given(any_diagrams)
def test_graph_like_form(diagram):
    to_graph_like(diagram)
    for spider in diagram.spiders():
        legs = diagram.legs(spider)
        assert diagram.kind(spider) == "Z"
        assert len({neighbour for neighbour, _ in legs} - {spider}) == len(legs)
        assert all(hadamard == (diagram.kind(neighbour) == "Z") for neighbour, hadamard in legs)
        assert sum(not hadamard for _, hadamard in legs) <= 1
    assert all(diagram.kind(diagram.legs(boundary)[0][0]) == "Z" for boundary in diagram.inputs + diagram.outputs)


@given(any_diagrams)
def test_the_work_lists_miss_nothing(diagram):
    full_reduce(diagram)
    full_reduce(diagram, trace := [])
    assert [step for step in trace if step[0] != "zero"] == []
    for spider in diagram.spiders():
        neighbours = [neighbour for neighbour, _ in diagram.legs(spider)]
        if is_clifford(diagram.phase(spider)) and all(diagram.kind(other) == "Z" for other in neighbours):
            assert any(len(diagram.legs(other)) == 1 for other in neighbours), "only hubs of gadgets may be left"


@given(diagrams(max_spiders=12, inputs=0, outputs=0, kind="clifford"))
def test_any_closed_stabiliser_diagram_reduces_to_its_scalar(diagram):
    before = dumps(diagram)
    value = reduce_to_scalar(diagram)
    assert value.is_exact
    assert_close(value, diagram.to_matrix()[0, 0], 1e3)
    assert dumps(diagram) == before


@given(circuits(max_qubits=5, max_gates=40, kind="clifford"), st.data())
def test_clifford_amplitudes(circuit, data):
    initial, outcome = (data.draw(strings(circuit.num_qubits)) for _ in range(2))
    assert_close(
        reduce_to_scalar(circuit.to_diagram().plug(initial, outcome)), dense.amplitude(circuit, outcome, initial), 1
    )


def test_a_lone_spider_is_evaluated():
    diagram = Diagram()
    diagram.add_x(0.25)
    full_reduce(diagram)
    assert (diagram.spiders(), diagram.scalar) == ([], Scalar.exact((1, 1, 0, 0)))


@pytest.mark.parametrize("colour", "ZX")
def test_a_plain_and_a_hadamard_edge_in_parallel(colour):
    diagram = Diagram()
    u, v = diagram.add_z(0.5), diagram.add_z() if colour == "Z" else diagram.add_x()
    diagram.connect(u, v)
    diagram.connect(u, v, hadamard=True)
    assert reduce_to_scalar(diagram) == Scalar.exact((1, 0, -1, 0), -1)


def test_float_phases_that_cancel_let_rules_match_and_are_marked_inexact():
    circuit = Circuit(1)
    for phase in (0.1, 0.2, -0.3):
        circuit.add("p", 0, phases=[phase])
    full_reduce(diagram := circuit.to_diagram())
    assert (diagram.spiders(), diagram.scalar, diagram.scalar.is_exact) == ([], 1, False)


def test_a_circuit_and_its_inverse_cancel():
    circuit = generators.structured(6, 20)
    full_reduce(diagram := circuit.compose(circuit.adjoint()).to_diagram())
    assert diagram.t_count() == 0


def test_scalar_reduction_refuses_open_wires_and_t_gates():
    diagram = generators.clifford_t(6, 30).to_diagram()
    with pytest.raises(ZxcutError, match="open wires"):
        reduce_to_scalar(diagram)
    with pytest.raises(ZxcutError, match="T gates are left"):
        reduce_to_scalar(diagram.plug("0" * 6, "0" * 6))
