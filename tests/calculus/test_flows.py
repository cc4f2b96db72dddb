"""Each flow against its definition, and each None against a search over all orders and correction sets."""

from itertools import chain, combinations

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zxcut
from tests.calculus.open_graphs import open_graphs, rewritten_circuits
from tests.support import examples, layered
from zxcut import Circuit, Diagram, Symbol, calculus
from zxcut.calculus import flows
from zxcut.testing import assert_same_tensor, diagrams

KINDS = st.sampled_from(["causal", "gflow", "pauli"])


class Pattern:
    """The definitions of Danos and Kashefi, of Browne and others, and of Simmons, written out on sets."""

    def __init__(self, diagram, kind):
        self.kind, self.graph = kind, nx.Graph(diagram.graph.subgraph(diagram.spiders()))
        self.inputs, self.outputs = (
            {spider for end in side for spider in diagram.graph[end]} for side in (diagram.inputs, diagram.outputs)
        )
        denominators = {spider: getattr(diagram.phase(spider), "denominator", 4) for spider in self.graph}
        self.labels = {spider: "XY" for spider in self.graph if spider not in self.outputs}
        if kind == "pauli":
            self.labels = {spider: {1: "X", 2: "Y"}.get(denominators[spider], "XY") for spider in self.labels}
        interior = self.labels.keys() - self.inputs
        leaves = [spider for spider in interior if len(self.graph[spider]) == 1 and kind == "gflow"]
        for leaf in sorted(leaves, key=lambda leaf: (denominators[leaf] <= 2, leaf)):
            hub = next(iter(self.graph[leaf]), None)
            if hub in interior and self.labels[hub] == "XY" and denominators[hub] <= 2:
                self.labels[hub] = "YZ" if denominators[hub] == 1 else "XZ"
                self.graph.remove_node(leaf)
                del self.labels[leaf]

    def corrects(self, spider, members, later):
        odd = {own for own in self.graph if len(members & set(self.graph[own])) % 2}
        if members & self.inputs or (self.kind == "causal" and len(members) != 1):
            return False
        for other in self.labels.keys() - later - {spider}:
            label, in_set, in_odd = self.labels[other], other in members, other in odd
            if not {"X": not in_odd, "Y": in_set == in_odd}.get(label, not in_set and not in_odd):
                return False
        own = spider in members, spider in odd
        wanted = {"XY": own == (0, 1), "XZ": own == (1, 1), "YZ": own == (1, 0), "X": own[1], "Y": own[0] != own[1]}
        return wanted[self.labels[spider]]

    def fewest_layers(self):
        """To measure a spider later never hinders another, so the layers can be filled greedily."""
        subsets = list(map(set, chain(*(combinations(self.graph, size) for size in range(len(self.graph) + 1)))))
        later, layers = set(self.outputs), 0
        while left := self.labels.keys() - later:
            layer = {own for own in left if any(self.corrects(own, members, later) for members in subsets)}
            if not layer:
                return None
            later, layers = later | layer, layers + 1
        return layers


def assert_is_flow(found):
    pattern = Pattern(found.diagram, found.kind)
    assert found.measurements == pattern.labels
    assert found.layers.keys() == set(pattern.graph)
    assert set(found.corrections) == set(pattern.labels)
    for spider, members in found.corrections.items():
        later = {own for own, layer in found.layers.items() if layer > found.layers[spider]}
        assert pattern.corrects(spider, members, later)
        assert later >= pattern.outputs


@examples(1500)
@given(open_graphs(), KINDS)
def test_a_flow_is_found_just_where_there_is_one(diagram, kind):
    found, fewest = calculus.flow(diagram, kind), Pattern(diagram, kind).fewest_layers()
    assert (found is None) == (fewest is None)
    if found is not None:
        assert found.diagram is diagram
        assert_is_flow(found)
        assert len({found.layers[spider] for spider in found.corrections}) == fewest


@examples(150)
@given(rewritten_circuits(), st.data())
def test_rewrites_keep_a_pauli_flow_and_so_does_making_an_input_internal(diagram, data):
    if diagram.inputs and data.draw(st.booleans()):  # so that there are more outputs, and corrections to choose from
        diagram.graph.remove_node(diagram.inputs.pop())
    assert_is_flow(calculus.flow(diagram, "pauli"))


@examples(200)
@given(diagrams(), KINDS)
def test_any_diagram_is_converted_and_left_as_it_is(diagram, kind):
    before = zxcut.dumps(diagram)
    if found := calculus.flow(diagram, kind):
        assert_same_tensor(diagram, [found.diagram])
        assert_is_flow(found)
    assert zxcut.dumps(diagram) == before


def test_a_circuit_has_causal_flow_and_its_reduction_has_gflow():
    diagram = layered(5, 40).ccx(0, 1, 2).ccx(2, 3, 4).to_diagram()
    assert_is_flow(calculus.flow(diagram, "causal"))
    calculus.full_reduce(diagram)
    assert calculus.flow(diagram, "causal") is None
    assert_is_flow(found := calculus.flow(diagram))
    assert set(found.measurements.values()) == {"XY", "YZ"}


def test_a_symbolic_global_phase_is_no_obstacle():
    diagram = Circuit(1).rz(Symbol("a"), 0).h(0).t(0).to_diagram()
    assert all(len(calculus.flow(diagram, kind).layers) == 2 for kind in flows.KINDS)


def test_a_large_diagram_has_fewer_layers_in_a_more_general_flow():
    diagram = layered(20, 1500).to_diagram()
    found = [calculus.flow(diagram, kind) for kind in flows.KINDS]
    assert len({len(own.layers) for own in found}) == 1 and len(found[0].layers) > 1500
    depths = [max(own.layers.values()) for own in found]
    assert depths == sorted(depths, reverse=True)


def test_bad_input(monkeypatch):
    with pytest.raises(zxcut.ZxcutError, match='"causal", "gflow" or "pauli", not \'g\''):
        calculus.flow(Diagram(), "g")
    with pytest.raises(zxcut.ZxcutError, match="expected a Diagram"):
        calculus.flow(Circuit(1))
    monkeypatch.setattr(flows, "MAX_FLOW_SPIDERS", 10)
    with pytest.raises(zxcut.LimitError, match="spiders for a gflow or a Pauli flow"):
        calculus.flow(layered(3, 20).to_diagram())
    assert calculus.flow(layered(3, 20).to_diagram(), "causal")
