"""Symbols, boxes and TikZ, beside PyZX's own tensors and readers."""

from fractions import Fraction

import pytest
import pyzx
from hypothesis import given
from hypothesis import strategies as st
from pyzx import EdgeType, VertexType
from pyzx.symbolic import new_var

import zxcut
from tests.support import assert_close, examples
from tests.symbolic import A, K, with_symbols
from zxcut.testing import assert_same_tensor, assert_sound, diagrams, graph_like_diagrams, on_pyzx

KINDS = [VertexType.Z, VertexType.X, VertexType.H_BOX, VertexType.Z_BOX, VertexType.W_OUTPUT]


@st.composite
def graphs_with_boxes(draw):
    graph = pyzx.Graph("multigraph")
    graph.set_auto_simplify(False)
    vertices = [
        graph.add_vertex(kind, 0, row)
        for row, kind in enumerate(draw(st.lists(st.sampled_from(KINDS), min_size=1, max_size=3)), 1)
    ]
    for vertex in list(vertices):
        if graph.type(vertex) == VertexType.W_OUTPUT:
            vertices.append(graph.add_vertex(VertexType.W_INPUT, 1, graph.row(vertex) - 0.5))
            graph.add_edge((vertex, vertices[-1]), EdgeType.W_IO)
        elif graph.type(vertex) == VertexType.Z_BOX or (graph.type(vertex) == VertexType.H_BOX and draw(st.booleans())):
            graph.set_vdata(vertex, "label", draw(st.sampled_from([2, -1 + 0j, 0.3 + 1j, Fraction(1, 2)])))
        else:
            graph.set_phase(vertex, Fraction(draw(st.integers(0, 7)), 4))
    anywhere, types = st.sampled_from(vertices), st.sampled_from([EdgeType.SIMPLE, EdgeType.HADAMARD])
    outputs = [graph.add_vertex(VertexType.BOUNDARY, row, 9) for row in range(2)]
    for pair in draw(st.lists(st.tuples(anywhere, anywhere), max_size=4)) + [(draw(anywhere), own) for own in outputs]:
        if set(map(graph.type, pair)) != {VertexType.W_INPUT, VertexType.W_OUTPUT}:
            graph.add_edge(pair, draw(types))
    graph.set_outputs(tuple(outputs))
    return graph


@examples(60)
@given(graphs_with_boxes())
def test_boxes_have_the_tensors_of_pyzx(graph):
    expected = pyzx.tensorfy(graph, strategy="naive").reshape(-1, 1)
    for ours in (zxcut.from_pyzx(graph), zxcut.loads(graph.to_json())):
        assert_close(ours.to_matrix(), expected, 100)


@examples(40)
@given(with_symbols())
def test_symbols_go_to_pyzx_and_back(diagram):
    assert_same_tensor(diagram, zxcut.from_pyzx(zxcut.to_pyzx(diagram)))


def test_a_live_circuit_with_symbols():
    circuit = pyzx.Circuit(1)
    circuit.add_gate("ZPhase", 0, new_var("a", False) + new_var("k", True))
    assert zxcut.from_pyzx(circuit).gates[0].phases == (A + K,)


@examples(40)
@given(with_symbols())
def test_pyzx_reads_our_tikz_and_we_read_its(diagram):
    theirs = pyzx.tikz.tikz_to_graph(zxcut.dumps(diagram, "tikz"))
    number = {vertex: place for place, vertex in enumerate(diagram.graph)}
    (
        theirs.set_inputs(tuple(map(number.get, diagram.inputs))),
        theirs.set_outputs(tuple(map(number.get, diagram.outputs))),
    )
    again = zxcut.from_pyzx(theirs)
    again.scalar = diagram.scalar
    assert_same_tensor(diagram, again)


def test_we_read_the_tikz_of_pyzx():
    graph = pyzx.Circuit.from_qasm(zxcut.generators.structured(3, 6).to_qasm()).to_graph(zh=True)
    assert zxcut.equivalent(zxcut.from_pyzx(graph), zxcut.loads(graph.to_tikz())).relation != "different"


def test_a_rewrite_of_pyzx_is_checked_directly():
    def lose_the_scalar(graph):
        pyzx.simplify.lcomp_simp(graph)
        graph.scalar.power2 = 0

    graph_like = graph_like_diagrams(kind="clifford+t")
    assert zxcut.testing.sound_coverage(on_pyzx(pyzx.simplify.lcomp_simp, multigraph=False), graph_like).changed
    with pytest.raises(AssertionError, match="multiplied"):
        assert_sound(on_pyzx(lose_the_scalar, multigraph=False), graph_like, 50)
    with pytest.raises(AssertionError, match="changed no example"):
        assert_sound(on_pyzx(lambda graph: None), diagrams(), 20)


def test_a_rewrite_of_multigraphs_is_given_loops():
    def drop_loops(graph):
        graph.remove_edges([edge for edge in graph.edges() if len(set(graph.edge_st(edge))) == 1])

    with pytest.raises(AssertionError, match=r"d.connect\(v0, v0, hadamard=True\)"):
        assert_sound(on_pyzx(drop_loops))
