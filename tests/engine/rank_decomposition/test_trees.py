import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.engine.path_sums import random_network
from zxcut import costs
from zxcut.algebra.gf2 import bit_matrix, echelon, low_bits, mask_of, ones
from zxcut.engine.rank_decomposition.intervals import interval_ranks
from zxcut.engine.rank_decomposition.local_search import HOT, LocalSearch, anneal, free_vertices, shuffled_order
from zxcut.engine.rank_decomposition.orders import (
    elimination_order,
    elimination_tree,
    greedy_order,
    narrow_blocks,
    sparsified,
)
from zxcut.engine.rank_decomposition.search import SearchBudget, TreeSearch
from zxcut.engine.rank_decomposition.tree import (
    MAX_BLOCK_SIZE,
    Objective,
    blocks_of,
    ghz_fraction_of,
    linear_tree,
    subtrees,
    vertices_of,
)
from zxcut.execution.resources import in_turn

randoms = st.randoms(use_true_random=True)


def cut_rank(adjacency, members):
    return len(echelon(row & ~members for vertex, row in enumerate(adjacency) if members >> vertex & 1))


@given(randoms, st.integers(1, 20))
def test_the_ranks_of_all_intervals(rng, size):
    adjacency = random_network(rng, size).adjacency
    points = np.array(sorted({0, size, *rng.sample(range(size), size // 2)}))
    ranks = interval_ranks(bit_matrix(adjacency, size), points)
    for j, end in enumerate(points):
        for i, start in enumerate(points[:j]):
            assert ranks[i, j] == cut_rank(adjacency, mask_of(range(start, end)))


@given(randoms, st.integers(2, 30))
def test_sparsification_keeps_every_cut_rank(rng, size):
    adjacency = random_network(rng, size).adjacency
    thin = sparsified(adjacency)
    assert sum(map(int.bit_count, thin)) <= sum(map(int.bit_count, adjacency))
    for members in (rng.getrandbits(size) for _ in range(10)):
        assert cut_rank(thin, members) == cut_rank(adjacency, members)


@pytest.mark.parametrize("ordering", [greedy_order, elimination_order])
def test_the_search_finds_a_narrow_tree_of_a_shuffled_grid(ordering):
    place = random.Random(0).sample(range(120), 120)
    adjacency = [0] * 120
    for cell in range(120):
        for other in [cell + 1] * (cell % 6 < 5) + [cell + 6] * (cell < 114):
            adjacency[place[cell]] |= 1 << place[other]
            adjacency[place[other]] |= 1 << place[cell]
    searcher = LocalSearch(adjacency, Objective(1e6, 30), seed=0)
    found = searcher.start(ordering)
    for _ in range(60):
        found = searcher.step(found.tree)
    assert sorted(vertex for block in found.tree for vertex in block) == list(range(120))
    assert max(len(node.basis) for node in subtrees(adjacency, found.tree)) <= 8


@given(randoms, st.integers(1, 40))
def test_annealing_keeps_the_blocks(rng, size):
    adjacency = random_network(rng, size).adjacency
    blocks = narrow_blocks(adjacency)
    assert [vertex for block in blocks for vertex in block] == list(range(size))
    found, _ = anneal(adjacency, Objective(1, 30), linear_tree(blocks), HOT, 1e6, seed=0)
    assert sorted(filter(None, found.tree)) == blocks
    assert vertices_of(found.tree) == subtrees(adjacency, found.tree)[-1].members


def test_a_graph_of_thousands_of_vertices_is_searched():
    """Forty long paths from one root have width 1, but side by side they have width 40."""
    adjacency = [0] * 2600
    for vertex in range(1, 2600):
        parent = (vertex - 1) // 2 if vertex < 80 else vertex - 40
        adjacency[vertex] |= 1 << parent
        adjacency[parent] |= 1 << vertex
    search = TreeSearch(adjacency, Objective(1, 24), in_turn)
    search.refine(SearchBudget(costs.search_effort))
    assert search.ranked().width <= 12


@pytest.mark.parametrize(("edges", "ghz_fraction"), [([(0, 1), (0, 2)], 1), ([(0, 1), (0, 2), (1, 2)], 1), ([], 0)])
def test_ghz_fraction_tells_ghz_triples_from_bell_pairs(edges, ghz_fraction):
    """Three blocks of eight. With no edges given, each shares four Bell pairs with each of the others."""
    pairs = [(8 * a + k, 8 * b + k) for a, b in edges for k in range(8)]
    pairs = pairs or [(8 * a + k, 8 * ((a + 1) % 3) + 4 + k) for a in range(3) for k in range(4)]
    adjacency = [mask_of(sum(pair) - vertex for pair in pairs if vertex in pair) for vertex in range(24)]
    assert ghz_fraction_of(adjacency, linear_tree(blocks_of(range(24)))) == ghz_fraction


@given(randoms, st.integers(2, 16))
def test_free_vertices_are_those_that_do_not_raise_the_rank(rng, size):
    adjacency, side = random_network(rng, size).adjacency, rng.getrandbits(size)
    outside = low_bits(size) ^ side
    changes = {own: cut_rank(adjacency, side | 1 << own) - cut_rank(adjacency, side) for own in ones(outside)}
    assert dict(free_vertices(adjacency, side, outside)) == {
        own: rise < 0 for own, rise in changes.items() if rise <= 0
    }


@given(randoms, st.integers(1, 60), st.integers(0, 6))
def test_every_order_and_tree_holds_each_vertex_once(rng, size, relocations):
    adjacency = [0] * size
    for a, b in (rng.choices(range(size), k=2) for _ in range(size)):
        if a != b:
            adjacency[a] |= 1 << b
            adjacency[b] |= 1 << a
    tree = elimination_tree(adjacency, rng)
    assert max(map(len, tree)) <= MAX_BLOCK_SIZE
    assert subtrees(adjacency, tree)[-1].members == low_bits(size)
    for blocks in (tree, shuffled_order(adjacency, tree, relocations, rng), [greedy_order(adjacency, rng)]):
        assert sorted(vertex for block in blocks for vertex in block) == list(range(size))


def test_an_infeasible_tree_gets_more_search_the_nearer_it_is_to_hope():
    efforts = [costs.search_effort(costs.INFEASIBLE * 2.0**bits) for bits in (-20, -10, 0, 1, 10, 100)]
    assert efforts[0] < efforts[1] < efforts[2] > efforts[3] > efforts[4] > efforts[5]
    assert efforts[5] * costs.SECONDS_PER_OPERATION < 1
