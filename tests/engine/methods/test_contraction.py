import random
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.engine.path_sums import network_value, random_network, random_tree
from tests.support import assert_close, examples
from zxcut import generators
from zxcut.algebra.gf2 import combine, ones
from zxcut.engine.methods.contraction import Contraction, begin_search, plan_contraction, planned
from zxcut.engine.pathsum.network import network_of
from zxcut.engine.rank_decomposition.slicing import SlicedParity
from zxcut.engine.rank_decomposition.tree import vertices_of
from zxcut.engine.tensors import product
from zxcut.execution.job import CostEstimate
from zxcut.execution.resources import Resources, WorkerState
from zxcut.queries.amplitudes import amplitude_problem

randoms = st.randoms(use_true_random=True)


def total(subproblem, memory=1 << 28):
    worker = WorkerState(memory)
    return sum(subproblem.run(task, worker).value for task in range(subproblem.task_count))


@given(randoms, st.integers(4, 13), st.integers(0, 3), st.booleans())
def test_slices_add_up(rng, size, count, exact):
    network, sliced = random_network(rng, size, exact), rng.sample(range(size), count)
    tree = random_tree(rng, [vertex for vertex in range(size) if vertex not in sliced])
    subproblem = Contraction(network, tree, tuple(sliced), exact, rng.randint(0, count), CostEstimate(1))
    assert_close(total(subproblem), network_value(network), 1e3)
    assert Contraction.from_record(subproblem.record()) == subproblem


@given(randoms, st.integers(4, 13), st.integers(0, 3), st.booleans())
def test_a_batch_of_flips_through_slices(rng, size, count, exact):
    network, sliced = random_network(rng, size, exact), rng.sample(range(size), count)
    tree = random_tree(rng, [vertex for vertex in range(size) if vertex not in sliced])
    subproblem = Contraction(network, tree, tuple(sliced), exact, 0, CostEstimate(1))
    subproblem = subproblem._narrower() if len(tree) > 1 else subproblem
    few = [rng.getrandbits(size) & rng.getrandbits(size) & rng.getrandbits(size) for _ in range(4)]
    flips = [combine(few, rng.getrandbits(4)) for _ in range(9)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(product, "_NOT_COPIED", rng.choice([1, 100]))
        partial_results = subproblem.run_batch(flips, 0, WorkerState(1 << 28))
    for flipped, partial_result in zip(flips, partial_results, strict=True):
        assert_close(partial_result.value, network_value(network, flipped), 1e3)


def test_a_plan_slices_to_fit_and_a_run_slices_further_if_it_must():
    network = replace(random_network(random.Random(5), 54), gadgets=0)
    roomy, tight = Resources(True, 1 << 30), Resources(True, 1 << 20)
    whole, sliced = (plan_contraction(network, begin_search(network, own), own) for own in (roomy, tight))
    assert whole.cost_estimate.memory > tight.memory >= sliced.cost_estimate.memory
    assert not whole.sliced
    assert sliced.sliced
    assert total(whole) == total(sliced, tight.memory) == total(whole, tight.memory) != 0


@examples(200)
@given(randoms, st.integers(4, 11), st.integers(1, 3), st.booleans(), st.integers(0, 8))
def test_any_parities_may_be_sliced_and_any_subtrees_kept(rng, size, count, exact, invariant_rank):
    network = random_network(rng, size, exact)
    subproblem = Contraction(network, random_tree(rng, range(size), 3), (), exact, 0, CostEstimate(1))
    for _ in range(count):
        parity = rng.getrandbits(size) & vertices_of(subproblem.tree)
        if variables := ones(parity & ~subproblem.network.gadgets):
            subproblem = subproblem.with_slice(SlicedParity(parity, rng.choice(variables)))
    flips = [rng.getrandbits(size) for _ in range(2)]
    for flipped, partial_result in zip(flips, subproblem.run_batch(flips, 0, WorkerState(1 << 28)), strict=True):
        assert_close(partial_result.value, network_value(network, flipped), 1e3)
    invariants = Contraction.from_record(
        replace(subproblem, invariant_rank=invariant_rank, task_bits=len(subproblem.sliced) // 2).record()
    )
    assert_close(found := total(invariants), network_value(network), 1e3)
    assert found.is_exact == exact
    assert subproblem.with_weights_of(network) == subproblem


def test_a_dense_graph_is_sliced_for_less_than_twice_the_work_a_bit():
    network = replace(random_network(random.Random(1), 66), gadgets=0)
    roomy, tight = (
        planned(network, Resources(True, memory, search_effort=lambda _: 2e8)) for memory in (1 << 30, 1 << 23)
    )
    saved = roomy.cost_estimate.width - tight.cost_estimate.width
    assert saved >= 4 and tight.parities
    assert tight.cost_estimate.operations < 1.5**saved * roomy.cost_estimate.operations


def test_slice_invariant_subtrees_are_contracted_once():
    circuit = generators.lattice(64, 10, 1)
    [path_sum] = amplitude_problem(circuit, "0" * 64, "0" * 64).reduced().parts
    plan, worker = planned(network_of(path_sum), Resources(True, 1 << 20)), WorkerState(1 << 28)
    plans = plan, replace(plan, invariant_rank=0)
    invariants, plain = ([own.run(task, worker) for task in range(plan.task_count)] for own in plans)
    assert [own.value for own in invariants] == [own.value for own in plain]
    assert invariants[-1].operations < 0.9 * plain[-1].operations
