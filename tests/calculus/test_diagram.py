import pickle
from copy import copy as shallow_copy
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import dense
from tests.support import assert_close, layered, strings
from zxcut import Circuit, Diagram, LimitError, RangeError, Scalar, ZxcutError
from zxcut.calculus import full_reduce
from zxcut.testing import circuits, diagrams, phases


@given(st.sampled_from("ZX"), phases(), st.integers(0, 3), st.integers(0, 3))
def test_a_spider_is_its_definition(colour, phase, inputs, outputs):
    diagram = Diagram()
    spider = diagram.add_z(phase) if colour == "Z" else diagram.add_x(phase)
    for boundary in [diagram.add_input() for _ in range(inputs)] + [diagram.add_output() for _ in range(outputs)]:
        diagram.connect(spider, boundary)
    first, second = (
        np.outer(dense.product_state(s * outputs), dense.product_state(s * inputs))
        for s in {"Z": "01", "X": "+-"}[colour]
    )
    assert_close(diagram.to_matrix(), first + dense.e(np.pi * float(phase)) * second, 1)


def test_bare_wires_and_the_order_of_bits():
    diagram = Diagram()
    a, b, c, d = diagram.add_input(), diagram.add_input(), diagram.add_output(), diagram.add_output()
    diagram.connect(a, d, hadamard=True)
    diagram.connect(b, c)
    assert_close(diagram.to_matrix(), dense.MATRICES["swap"]() @ np.kron(dense.H, dense.I))
    assert Diagram().to_matrix().tolist() == [[1]]


@given(circuits(kind="any", max_gates=12))
def test_a_circuit_and_its_diagram_have_one_matrix(circuit):
    assert_close(circuit.to_diagram().to_matrix(), dense.unitary(circuit))


def test_the_oracle_takes_a_long_circuit_of_six_qubits():
    circuit = layered(6, 200)
    assert_close(circuit.to_diagram().to_matrix(), dense.unitary(circuit))


@given(st.data(), st.integers(0, 3))
def test_compose_tensor_and_adjoint(data, wires):
    first, second = data.draw(diagrams(outputs=wires)), data.draw(diagrams(inputs=wires))
    a, b = first.to_matrix(), second.to_matrix()
    assert_close(first.compose(second).to_matrix(), b @ a, 1e3)
    assert_close(first.tensor(second).to_matrix(), np.kron(a, b), 1e3)
    assert_close(first.adjoint().to_matrix(), a.conj().T, 1e3)


@given(diagrams(inputs=2, outputs=2), strings(2), strings(1))
def test_plugging(diagram, initial, outcome):
    expected = np.kron(dense.I, dense.STATES[outcome]) @ diagram.to_matrix() @ dense.product_state(initial)
    assert_close(diagram.plug(initial, "." + outcome).to_matrix()[:, 0], expected, 1e3)


@given(diagrams())
def test_copies_share_nothing(diagram):
    before = zxcut.dumps(diagram)
    for copy in (diagram.copy(), pickle.loads(pickle.dumps(diagram))):
        assert zxcut.dumps(copy) == before
        for spider in copy.spiders():
            zxcut.rules.colour_change.apply(copy, (spider,))
        full_reduce(copy)
        assert set(copy.graph) == {*copy.spiders(), *copy.inputs, *copy.outputs}
    assert zxcut.dumps(diagram) == before


def users_graph():
    graph = nx.Graph()
    graph.add_nodes_from(["in", "out"], kind="B")
    graph.add_node("t", kind="Z", phase=Fraction(1, 4))
    graph.add_edges_from([("in", "t"), ("t", "out", {"hadamard": True})])
    return graph


def test_a_users_own_graph():
    diagram = Diagram.from_networkx(users_graph(), ["in"], ["out"], scalar=2)
    assert isinstance(diagram.graph, nx.MultiGraph)
    assert diagram.t_count() == 1
    assert_close(diagram.to_matrix(), 2 * dense.H @ dense.MATRICES["t"]())


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda g: g.add_node("t", kind="W"), "vertex 't': \"kind\""),
        (lambda g: g.add_node("t", phase="pi"), "vertex 't': a phase"),
        (lambda g: g.add_node("t", pos="here"), "pos"),
        (lambda g: g.add_node("in", phase=1), "a boundary has no phase"),
        (lambda g: g.add_node("b", kind="B"), "neither an input nor an output"),
        (lambda g: g.add_edge("in", "out"), "has 2 edges"),
        (lambda g: g.add_edge("in", "t", hadamard="yes"), "True or False"),
        (lambda g: g.remove_node("in"), "not a boundary"),
    ],
)
def test_a_faulty_graph_is_refused(spoil, message):
    spoil(graph := users_graph())
    with pytest.raises(ZxcutError, match=message):
        Diagram.from_networkx(graph, ["in"], ["out"])


@pytest.mark.parametrize("circuit", [Circuit(14), zxcut.generators.iqp(40, 90)], ids=["many wires", "dense"])
def test_the_oracle_refuses_what_would_not_fit(circuit):
    diagram = circuit.to_diagram()
    with pytest.raises(LimitError, match="evaluate"):
        (diagram.plug("0" * 40, "0" * 40) if circuit.gates else diagram).to_matrix()


def test_the_oracle_does_not_overflow_silently():
    diagram = Diagram()
    for _ in range(2000):
        diagram.add_z()
    with pytest.raises(RangeError):
        diagram.to_matrix()
    diagram.scalar = Scalar.sqrt2(-4000)
    assert diagram.to_matrix().tolist() == [[1]]


def test_a_shallow_copy_has_a_scalar_and_wires_of_its_own():
    diagram = Circuit(1).t(0).to_diagram()
    shallow = shallow_copy(diagram)
    shallow.scalar, shallow.inputs = 3, []
    assert shallow.graph is diagram.graph
    assert (diagram.scalar, len(diagram.inputs)) == (1, 1)


def test_the_attributes_of_edges_survive_every_copy():
    diagram = Circuit(1).h(0).t(0).to_diagram()
    spider = diagram.spiders()[0]
    diagram.graph.add_edge(spider, spider, weight=3)
    diagram.graph.add_edge(spider, spider, weight=4, hadamard=True)
    made = [diagram.adjoint(), diagram.plug("0", "1"), Diagram().tensor(diagram), diagram.bind({})]
    made += [
        diagram.compose(Circuit(1).to_diagram()),
        Diagram.from_networkx(diagram.graph, diagram.inputs, diagram.outputs),
    ]
    for own in made:
        edges = [edge for *_, edge in own.graph.edges(data=True) if "weight" in edge]
        assert edges == [{"weight": 3, "hadamard": False}, {"weight": 4, "hadamard": True}]
        edges[0]["weight"] = 0
