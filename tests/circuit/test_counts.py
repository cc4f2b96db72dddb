import pytest
from hypothesis import given

from tests.support import examples
from zxcut import Circuit, Counts, Symbol
from zxcut.testing import circuits


@pytest.mark.parametrize(
    ("circuit", "counts"),
    [
        (Circuit(0), Counts(0, 0, 0, 0, 0)),
        (Circuit(3).ccx(0, 1, 2), Counts(7, 6, 15, 11, 4)),
        (Circuit(2).swap(0, 1), Counts(0, 3, 3, 3, 0)),
        (Circuit(2).y(0).sx(1).u(0.1, 0.2, 0.3, 0).add("gphase", phases=[0.3]), Counts(3, 0, 3, 2, 3)),
        (Circuit(3).t(0).t(1).cz(0, 1).rz(Symbol("a"), 1).t(2), Counts(4, 1, 5, 3, 2)),
        (Circuit(2).measure(0, 0).add("t", 1, when={0: 1}).reset(0).noise({"X": 0.1}, 1), Counts(1, 0, 1, 1, 1)),
    ],
)
def test_counts(circuit, counts):
    assert circuit.counts() == counts


@examples(100)
@given(circuits(5, kind="any") | circuits(5))
def test_counts_agree_with_the_diagram(circuit):
    counts, diagram = circuit.counts(), circuit.to_diagram()
    rows = {vertex: position[1] for vertex, position in diagram.graph.nodes(data="pos")}
    assert counts.t == circuit.t_count() == diagram.t_count()
    assert counts.two_qubit == sum(rows[u] != rows[v] for u, v in diagram.graph.edges())
    assert counts.t_depth <= counts.t and counts.depth <= counts.gates
