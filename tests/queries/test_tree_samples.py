"""The tree of a state holds its true probabilities, and shots are drawn with those."""

import random

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import zxcut
from tests import dense
from tests.engine.path_sums import random_tree
from tests.queries.test_sampling import assert_distributed_as, drawn
from tests.support import assert_close, brickwork, examples, layered
from zxcut import generators
from zxcut.algebra.gf2 import ones
from zxcut.circuit.primitives import lower
from zxcut.engine.methods import tree_state
from zxcut.engine.methods.tree_state import open_network
from zxcut.engine.pathsum.builders import PathSumBuilder
from zxcut.queries.samplers import Sampler
from zxcut.testing import circuits


def opened(circuit):
    lowered = lower(circuit.gates, circuit.num_qubits)
    builder = PathSumBuilder("", lowered.wires)
    builder.apply(lowered.primitives)
    builder.compact()
    return open_network(builder, circuit.num_qubits)


def written_out(node):
    """For each outcome of its bits, as a phase term, its row in the node's basis."""
    if not node.children:
        return {sum(1 << node.bits[place] for place in ones(row)): own for row, own in enumerate(node.basis)}
    first, second = map(written_out, node.children)
    return {a | b: np.kron(first[a], second[b]) @ node.basis for a in first for b in second}


@examples(200)
@given(circuits(6, 30) | circuits(6, 10, "any"), st.randoms(use_true_random=True))
def test_any_tree_holds_the_probabilities(circuit, rng):
    state, probabilities = opened(circuit), np.zeros(1 << circuit.num_qubits)
    rows = {0: [1]}
    if state.vertices and len(state.network.phases) <= 24:
        tree = random_tree(rng, range(len(state.network.phases)))
        rows = written_out(tree_state.tree_state(state, tree, 1, np.inf, 1 << 30))
    assume(not state.vertices or len(state.network.phases) <= 24)
    for outcome, [amplitude] in rows.items():
        bits = "".join(str((wire & (2 * outcome + 1)).bit_count() % 2) for wire in state.wires)
        probabilities[int(bits, 2)] = abs(amplitude) ** 2
    assert_close(probabilities, np.abs(dense.state(circuit)) ** 2)


@pytest.mark.parametrize("circuit", [layered(7, 60), generators.iqp(8, 60, 1), generators.lattice(9, 8, 2)])
def test_shots_through_many_nodes(circuit):
    assert_distributed_as(drawn("by_tree", circuit, "0" * circuit.num_qubits), dense.state(circuit))


def test_a_long_chain_has_the_right_correlations(monkeypatch):
    monkeypatch.setattr(Sampler, "_chain_cost", lambda *_: pytest.fail("the tree was given up"))
    circuit = brickwork(300)
    counts = zxcut.sample(circuit, 3000, seed=1)
    for start in range(0, 296, 37):
        probability = float(zxcut.probability(circuit, ("." * start + "0110").ljust(300, ".")).value)
        hits = sum(count for bits, count in counts.items() if bits[start : start + 4] == "0110")
        assert abs(hits - 3000 * probability) <= 5 * np.sqrt(3000 * probability * (1 - probability)) + 1


def test_a_tree_is_given_up_for_its_budgets_and_for_a_wrong_norm(monkeypatch):
    state = opened(brickwork(8))
    tree = random_tree(random.Random(0), range(len(state.network.phases)))
    assert tree_state.tree_state(state, tree, 1, np.inf, 1 << 30) is not None
    assert tree_state.tree_state(state, tree, 1, 1e4, 1 << 30) is None
    assert tree_state.tree_state(state, tree, 1, np.inf, 1 << 12) is None
    monkeypatch.setattr(tree_state, "_NEGLIGIBLE_DIRECTION", 1.5)
    assert tree_state.tree_state(state, tree, 1, np.inf, 1 << 30) is None
