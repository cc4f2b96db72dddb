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
from zxcut.engine.rank_decomposition.slicing import Slice
from zxcut.engine.rank_decomposition.tree import vertices_of
from zxcut.engine.tensors import product
from zxcut.execution.job import Forecast
from zxcut.execution.resources import Resources, WorkerState
from zxcut.queries.amplitudes import amplitude_problem

randoms = st.randoms(use_true_random=True)


def total(work, memory=1 << 28):
    worker = WorkerState(memory)
    return sum(work.run(piece, worker).value for piece in range(work.pieces))


@given(randoms, st.integers(4, 13), st.integers(0, 3), st.booleans())
def test_slices_add_up(rng, size, count, exact):
    network, sliced = random_network(rng, size, exact), rng.sample(range(size), count)
    tree = random_tree(rng, [vertex for vertex in range(size) if vertex not in sliced])
    work = Contraction(network, tree, tuple(sliced), exact, rng.randint(0, count), Forecast(1))
    assert_close(total(work), network_value(network), 1e3)
    assert Contraction.from_record(work.record()) == work


@given(randoms, st.integers(4, 13), st.integers(0, 3), st.booleans())
def test_a_batch_of_flips_through_slices(rng, size, count, exact):
    network, sliced = random_network(rng, size, exact), rng.sample(range(size), count)
    tree = random_tree(rng, [vertex for vertex in range(size) if vertex not in sliced])
    work = Contraction(network, tree, tuple(sliced), exact, 0, Forecast(1))
    work = work._narrower() if len(tree) > 1 else work
    few = [rng.getrandbits(size) & rng.getrandbits(size) & rng.getrandbits(size) for _ in range(4)]
    flips = [combine(few, rng.getrandbits(4)) for _ in range(9)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(product, "_NOT_COPIED", rng.choice([1, 100]))
        subtotals = work.run_batch(flips, 0, WorkerState(1 << 28))
    for flipped, subtotal in zip(flips, subtotals, strict=True):
        assert_close(subtotal.value, network_value(network, flipped), 1e3)


def test_a_plan_slices_to_fit_and_a_run_slices_further_if_it_must():
    network = replace(random_network(random.Random(5), 54), gadgets=0)
    roomy, tight = Resources(True, 1 << 30), Resources(True, 1 << 20)
    whole, sliced = (plan_contraction(network, begin_search(network, own), own) for own in (roomy, tight))
    assert whole.forecast.memory > tight.memory >= sliced.forecast.memory
    assert not whole.sliced
    assert sliced.sliced
    assert total(whole) == total(sliced, tight.memory) == total(whole, tight.memory) != 0


@examples(200)
@given(randoms, st.integers(4, 11), st.integers(1, 3), st.booleans(), st.integers(0, 8))
def test_any_parities_may_be_sliced_and_any_subtrees_kept(rng, size, count, exact, kept_rank):
    network = random_network(rng, size, exact)
    work = Contraction(network, random_tree(rng, range(size), 3), (), exact, 0, Forecast(1))
    for _ in range(count):
        parity = rng.getrandbits(size) & vertices_of(work.tree)
        if variables := ones(parity & ~work.network.gadgets):
            work = work.with_slice(Slice(parity, rng.choice(variables)))
    flips = [rng.getrandbits(size) for _ in range(2)]
    for flipped, subtotal in zip(flips, work.run_batch(flips, 0, WorkerState(1 << 28)), strict=True):
        assert_close(subtotal.value, network_value(network, flipped), 1e3)
    keeping = Contraction.from_record(replace(work, kept_rank=kept_rank, piece_bits=len(work.sliced) // 2).record())
    assert_close(found := total(keeping), network_value(network), 1e3)
    assert found.is_exact == exact
    assert work.with_weights_of(network) == work


def test_a_dense_graph_is_sliced_for_less_than_twice_the_work_a_bit():
    network = replace(random_network(random.Random(1), 66), gadgets=0)
    roomy, tight = (
        planned(network, Resources(True, memory, search_effort=lambda _: 2e8)) for memory in (1 << 30, 1 << 23)
    )
    saved = roomy.forecast.width - tight.forecast.width
    assert saved >= 4 and tight.parities
    assert tight.forecast.operations < 1.5**saved * roomy.forecast.operations


def test_kept_subtrees_are_contracted_once():
    circuit = generators.lattice(64, 10, 1)
    _, [form] = amplitude_problem(circuit, "0" * 64, "0" * 64).components()
    plan, worker = planned(network_of(form), Resources(True, 1 << 20)), WorkerState(1 << 28)
    plans = plan, replace(plan, kept_rank=0)
    keeping, plain = ([own.run(piece, worker) for piece in range(plan.pieces)] for own in plans)
    assert [own.value for own in keeping] == [own.value for own in plain]
    assert keeping[-1].operations < 0.9 * plain[-1].operations
