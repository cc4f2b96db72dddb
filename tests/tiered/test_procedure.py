import random

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests import dense
from tests.support import assert_close, examples
from tests.tiered.families import qubit_of, tiered_circuit
from zxcut import Circuit, Diagram, generators, tiered
from zxcut.testing import assert_same_tensor, circuits, diagrams


def by_qubit(found):
    return [
        sorted((qubit_of(found.diagram, spider), weight) for spider, weight in tier.items()) for tier in found.tiers
    ]


@pytest.mark.parametrize("states", [None, "+" * 7])
def test_the_weights_of_two_tiers(states):
    found = tiered.weights(tiered_circuit(2, rogue=True).to_diagram().plug(states, states))
    assert by_qubit(found) == [[(1, 2)] * 4 + [(4, 2), (5, 2), (6, 2)], [(2, 3), (3, 1)]]
    # Between |+> states, one cut of the first tier already ends the job.
    assert qubit_of(found.diagram, found.choice) == (1 if states else 2)


def test_several_cnots_share_a_pair():
    circuit = Circuit(4).add("t", 0).add("cx", 1, 0).add("cx", 2, 0).add("cx", 3, 0).add("t", 0)
    found = tiered.weights(circuit.to_diagram())
    assert [[str(weight) for weight in tier.values()] for tier in found.tiers] == [["2/3"] * 3]
    assert found.choice is None


def test_a_t_phase_lifts_a_spider_over_the_threshold():
    circuit = Circuit(3).add("t", 0).add("cx", 1, 0).add("cx", 2, 0).add("t", 0).add("h", 0).add("t", 0)
    assert tiered.weights(circuit.to_diagram()).choice is None
    assert tiered.weights(circuit.add("t", 2).to_diagram()).choice is not None


@pytest.mark.parametrize("tiers", [2, 3, 4])
def test_one_cut_for_each_tier(tiers):
    diagram = tiered_circuit(tiers).to_diagram()
    assert tiered.cut_tree(diagram, 0).tier == tiers
    assert len(list(tiered.terms(diagram))) == 2**tiers


def test_the_ideal_example_takes_four_terms():
    circuit, plus = tiered_circuit(2), "+" * 6
    result = zxcut.amplitude(circuit, plus, initial=plus, strategy="tiered")
    assert result.terms <= 4
    assert_close(result.value, dense.amplitude(circuit, plus, plus), 1)


def test_weights_need_neither_layout_nor_colours_nor_numbering():
    diagram, rng = tiered_circuit(3).to_diagram(), random.Random(0)
    expected = [sorted(tier.values()) for tier in tiered.weights(diagram).tiers]
    for spider in rng.sample(diagram.spiders(), 20):
        zxcut.rules.colour_change.apply(diagram, (spider,))
    graph = nx.MultiGraph()
    graph.add_nodes_from(
        (f"v{v}", {"kind": diagram.kind(v), "phase": diagram.phase(v)})
        for v in rng.sample(list(diagram.graph), len(diagram.graph))
    )
    graph.add_edges_from((f"v{u}", f"v{v}", data) for u, v, data in diagram.graph.edges(data=True))
    shuffled = Diagram.from_networkx(graph, [f"v{v}" for v in diagram.inputs], [f"v{v}" for v in diagram.outputs])
    assert [sorted(tier.values()) for tier in tiered.weights(shuffled).tiers] == expected


def test_a_hadamard_or_a_doubled_cnot_is_no_sandwich():
    for middle in ([("h", 0), ("cx", 1, 0)], [("cx", 1, 0), ("cx", 1, 0)]):
        circuit = Circuit(2).add("t", 0)
        for name, *qubits in middle:
            circuit.add(name, *qubits)
        assert tiered.weights(circuit.add("t", 0).to_diagram()).tiers == []


structured = st.builds(generators.structured, st.just(3), st.integers(2, 7), st.integers(0, 10**6))


@examples(120)
@given(diagrams(max_spiders=9) | (circuits(max_qubits=3, max_gates=10) | structured).map(Circuit.to_diagram))
def test_the_terms_sum_to_the_diagram_open_or_not(diagram):
    terms = list(tiered.terms(diagram))
    assert_same_tensor(diagram, terms)
    assert not any(term.t_count() for term in terms)


def test_the_strategy_counts_the_same_terms():
    diagram = generators.structured(6, 16, 3).to_diagram().plug("0" * 6, "0" * 6)
    terms, result = list(tiered.terms(diagram)), zxcut.evaluate(diagram, strategy="tiered")
    assert (result.terms, result.value) == (len(terms), sum(term.scalar for term in terms))
    assert 1 < result.terms < zxcut.evaluate(diagram, strategy="bss").terms
