import random

import networkx as nx
import pytest

from zxcut.algebra.gf2 import mask_of
from zxcut.engine.methods import contraction
from zxcut.engine.pathsum.network import Network
from zxcut.execution.resources import Memo, Resources, in_turn


def network_of(graph):
    return Network(tuple(mask_of(graph[vertex]) for vertex in range(len(graph))), (1,) * len(graph), 0)


def complemented(graph):
    """After a few local complementations, which change no cut rank."""
    graph = graph.copy()
    for vertex in random.Random(0).sample(range(len(graph)), 3):
        around = graph.subgraph(graph[vertex]).copy()
        graph.remove_edges_from(around.edges)
        graph.add_edges_from(nx.complement(around).edges)
    return graph


@pytest.mark.parametrize("has_same_ranks", [True, False])
def test_a_graph_with_the_same_cut_ranks_is_not_searched_again(has_same_ranks):
    first, searches = nx.random_regular_graph(3, 80, seed=1), []
    second = complemented(first) if has_same_ranks else nx.random_regular_graph(3, 80, seed=2)

    def spread(calls, operations):
        searches.extend(calls)
        return in_turn(calls, operations)

    resources = Resources(False, 1 << 30, spread=spread, sharp=True, memo=Memo(), search_effort=lambda _: 5e7)
    for network in map(network_of, (first, second)):
        searches.clear()
        contraction.plan_contraction(network, contraction.begin_search(network, resources), resources)
    assert (not searches) == has_same_ranks
