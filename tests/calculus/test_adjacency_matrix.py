"""The adjacency matrix is held to the multigraph: the same matches, the same rewrites and the same scalar."""

import random
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import assert_close, examples
from zxcut import Circuit, Diagram, Scalar, Symbol, calculus, generators
from zxcut.calculus import adjacency_matrix, simplification
from zxcut.calculus.adjacency_matrix import MatrixEditor
from zxcut.calculus.diagram import diagram_of, editor_of
from zxcut.calculus.simplification import FULL_REDUCE
from zxcut.testing import assert_same_tensor, circuits, diagrams, graph_like_diagrams

A, J, K = Symbol("a"), Symbol("j", boolean=True), Symbol("k", boolean=True)
SYMBOLIC = [A, -A, A + Fraction(1, 4), J, K, J + K, J + Fraction(1, 2), K + Fraction(1, 4), J * K, A * J, J / 2]


@st.composite
def with_symbols(draw):
    diagram = draw(graph_like_diagrams(kind="clifford+t"))
    for spider in diagram.spiders():
        if draw(st.booleans()):
            diagram.set_phase(spider, draw(st.sampled_from(SYMBOLIC)))
    return diagram


def assert_identical(found, expected):
    """The same vertices, edges, phases and scalar. Only floats may differ, by rounding."""
    assert (found.inputs, found.outputs, set(found.graph)) == (expected.inputs, expected.outputs, set(expected.graph))
    for vertex in expected.graph:
        assert (found.kind(vertex), sorted(found.legs(vertex))) == (
            expected.kind(vertex),
            sorted(expected.legs(vertex)),
        )
        difference = (found.phase(vertex) - expected.phase(vertex) + 1) % 2 - 1
        assert difference == 0 or (isinstance(expected.phase(vertex), float) and abs(difference) < 1e-13)
    if expected.scalar.is_exact:
        assert found.scalar == expected.scalar and found.scalar.is_exact
    else:
        assert_close(found.scalar, expected.scalar, 1)


@examples(300)
@given(graph_like_diagrams(max_spiders=9) | with_symbols(), st.randoms(use_true_random=False))
def test_both_storages_find_the_same_matches_and_make_the_same_rewrites(diagram, rng):
    plain = editor_of(diagram)
    matrix = MatrixEditor(plain)
    for _ in range(6):
        found = [(rule, match) for rule in FULL_REDUCE for match in rule.matches(matrix)]
        named = [(rule, tuple(map(matrix.name, match))) for rule, match in found]
        assert named == [(rule, match) for rule in FULL_REDUCE for match in rule.matches(plain)]
        if not found:
            break
        choice = rng.randrange(len(found))
        for editor, (rule, match) in ((matrix, found[choice]), (plain, named[choice])):
            rule.rewrite(editor, *match)
        assert_identical(diagram_of(matrix), diagram)


@given(graph_like_diagrams(max_spiders=9) | with_symbols())
def test_no_rule_passes_over_a_vertex_at_which_it_matches(diagram):
    for editor in (editor_of(diagram), MatrixEditor(editor_of(diagram))):
        for rule in FULL_REDUCE:
            everywhere = [
                match for vertex in editor.members(editor.vertex_set()) for match in rule.matches_at(editor, vertex)
            ]
            assert sorted(rule.matches(editor)) == sorted(everywhere)


@pytest.mark.parametrize("simplify", [calculus.to_graph_like, calculus.clifford_simplify, calculus.full_reduce])
@examples(150)
@given(
    start=diagrams(max_spiders=10)
    | circuits(5, 40).map(Circuit.to_diagram)
    | circuits(kind="any").map(Circuit.to_diagram)
    | with_symbols()
)
def test_a_whole_simplification_replays_on_the_multigraph(simplify, start):
    simplify(done := start.copy(), trace := [])
    calculus.replay(start, trace)
    assert_identical(done, start)


@pytest.mark.parametrize("seed", range(3))
def test_so_does_that_of_a_large_circuit(seed):
    start = generators.clifford_t(8, 60, seed).to_diagram()
    calculus.full_reduce(done := start.copy(), trace := [])
    calculus.replay(start, trace)
    assert_identical(done, start)
    assert {"pivot", "local_complementation", "gadget_pivot"} <= set(dict(trace))


@examples(40)
@given(with_symbols())
def test_symbols_are_kept_at_all_their_values(before):
    calculus.full_reduce(after := before.copy())
    for values in ({"a": Fraction(3, 8), "j": j, "k": k} for j in (0, 1) for k in (0, 1)):
        assert_same_tensor(before.bind(values), after.bind(values))


@pytest.mark.parametrize("most", [0, 12])
@given(before=circuits(4, 30).map(Circuit.to_diagram))
def test_a_diagram_too_large_for_a_matrix_is_reduced_as_a_multigraph(most, before):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(adjacency_matrix, "MAX_MATRIX_VERTICES", most)
        calculus.full_reduce(after := before.copy())
        terms = list(calculus.stabiliser_terms(before)) if before.t_count() < 9 else [before]
    assert_same_tensor(before, after)
    assert_same_tensor(before, terms)
    calculus.full_reduce(after, trace := [])
    assert not trace


def test_the_users_graph_keeps_its_identity_and_its_attributes():
    diagram = generators.clifford_t(4, 12, seed=2).to_diagram()
    graph, inputs = diagram.graph, diagram.inputs
    graph.graph["title"] = "mine"
    for vertex in graph:
        graph.nodes[vertex]["mark"] = f"was {vertex}"
    positions = dict(graph.nodes(data="pos"))
    calculus.full_reduce(diagram)
    assert diagram.graph is graph and diagram.inputs is inputs and graph.graph["title"] == "mine"
    kept = [vertex for vertex in graph if vertex in positions]
    assert len(kept) > 8
    assert all((graph.nodes[own]["mark"], graph.nodes[own]["pos"]) == (f"was {own}", positions[own]) for own in kept)
    assert all(graph[u][v][key] is graph[v][u][key] for u, v, key in graph.edges)


def test_an_edge_that_no_rule_touches_keeps_its_attributes():
    diagram = Circuit(2).t(0).t(1).cz(0, 1).to_diagram()
    calculus.full_reduce(diagram)
    diagram.graph.edges[(*diagram.spiders(), 0)]["weight"] = 7
    diagram.add_z()
    calculus.full_reduce(diagram)
    assert diagram.graph.edges[(*diagram.spiders(), 0)] == {"hadamard": True, "weight": 7}


def test_many_supplementary_spiders_on_one_neighbour_are_paired_with_few_tests(monkeypatch):
    diagram, rng, tests = Diagram(), random.Random(0), []
    hub = diagram.add_z(Fraction(1, 8))
    diagram.connect(hub, diagram.add_output())
    for _ in range(1000):
        diagram.connect(hub, diagram.add_z(Fraction(rng.choice((1, 3, 5, 7)), 4)), hadamard=True)
    rule = simplification.supplementarity
    is_match = rule._is_match
    monkeypatch.setattr(rule, "_is_match", lambda *pair: tests.append(pair) or is_match(*pair))
    calculus.full_reduce(diagram)
    assert diagram.t_count() < 100 and len(tests) < 1000 and diagram.scalar != Scalar(1)
