import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.engine.path_sums import parity
from tests.support import examples
from zxcut import Scalar
from zxcut.algebra.gf2 import echelon
from zxcut.costs import LIMB_BITS
from zxcut.engine.tensors.index import Quadratic
from zxcut.engine.tensors.product import Product
from zxcut.engine.tensors.tensor import Tensor, keep_in_range, make_room
from zxcut.engine.tensors.transforms import Gather, hadamard_top
from zxcut.engine.tensors.workspace import OverBudgetError, Workspace

randoms = st.randoms(use_true_random=True)


def exact_tensor(rng, bits, limbs, size, workspace, extreme=False, twos=0):
    """`extreme` entries all have the largest size and one sign, so that sums reach their bound."""
    data = workspace.take(limbs, 2, 1, size)
    parts = [2**bits - 1 if extreme else rng.randint(-(2**bits), 2**bits) >> twos << twos for _ in range(2 * data.size)]
    data.reshape(-1).view(float)[:] = parts
    return Tensor(data, rng.randint(-9, 9), bits)


def entries(tensor):
    return [tensor.scalar(0, entry) for entry in range(tensor.data.shape[3])]


def assert_within_bound(tensor):
    assert np.abs(tensor.data.view(float)).max() <= 2**tensor.bits <= 2**52


@examples(300)
@given(randoms, st.integers(0, 52), st.integers(1, 4), st.integers(LIMB_BITS, 52), st.integers(0, 40), st.booleans())
def test_making_room_changes_no_entry(rng, bits, limbs, room, twos, extreme):
    workspace = Workspace(1 << 24)
    tensor = exact_tensor(rng, bits, limbs, 4, workspace, extreme, min(twos, bits))
    expected = entries(tensor)
    make_room(tensor, room, workspace)
    assert entries(tensor) == expected
    assert tensor.bits <= room
    assert_within_bound(tensor)


@examples(200)
@given(randoms, st.lists(st.integers(0, 2), min_size=4, max_size=4), st.booleans())
def test_exact_products_never_round(rng, bits, extreme):
    workspace, product = Workspace(1 << 24), Product(*bits)
    batch, inner, column, row = (1 << count for count in bits)
    large, small = (
        exact_tensor(rng, rng.randint(0, 52), rng.randint(1, 3), batch * inner * side, workspace, extreme)
        for side in (row, column)
    )
    a, b = (np.array(entries(tensor), object).reshape(batch, inner, -1) for tensor in (small, large))
    result = product.apply(large, small, workspace)
    assert entries(result) == list((a.swapaxes(1, 2) @ b).reshape(-1))
    assert_within_bound(result)


def test_a_long_sum_of_the_largest_entries_is_taken_in_chunks():
    workspace, rng = Workspace(1 << 28), random.Random(0)
    large, small = (exact_tensor(rng, 52, 1, 1 << 16, workspace, extreme=True) for _ in range(2))
    for tensor in (large, small):
        tensor.data -= (1 + 1j) * sum(2 ** (LIMB_BITS * limb + LIMB_BITS - 1) for limb in range(2))
    expected = large.scalar() * small.scalar() * 2**16
    assert entries(Product(0, 16, 0, 0).apply(large, small, workspace)) == [expected]


@given(randoms, st.integers(0, 7), st.integers(0, 52), st.booleans(), st.data())
def test_exact_hadamard_transforms(rng, size, bits, extreme, data):
    workspace, count = Workspace(1 << 24), data.draw(st.integers(0, size))
    tensor = exact_tensor(rng, bits, 1, 1 << size, workspace, extreme)
    expected = np.array(entries(tensor), object)
    for bit in range(count):
        halves = expected.reshape(1 << bit, 2, -1)
        expected = np.stack([halves[:, 0] + halves[:, 1], halves[:, 0] - halves[:, 1]], axis=1)
    hadamard_top(tensor, count, workspace)
    assert entries(tensor) == list(expected.reshape(-1))


@pytest.mark.parametrize("bits", [0, 3, 13, 14, 16, 19])
@examples(4)
@given(rng=randoms)
def test_gathers_of_every_size(bits, rng):
    invariants, columns = rng.choice([0, 0, 1, min(4, bits), bits]), []
    while len(echelon(columns)) < bits:
        columns = [
            1 << bit if bit < invariants else rng.getrandbits(bits) >> invariants << invariants for bit in range(bits)
        ]
    phase = Quadratic(rng.getrandbits(bits), [rng.getrandbits(bit + 1) for bit in range(bits)])
    x, workspace = np.arange(1 << bits), Workspace(1 << 28)
    tensor = Tensor(workspace.take(1, 2, 1, 1 << bits))
    tensor.data[0, :, 0] = x, -x
    source, image = np.zeros_like(x), np.zeros_like(x)
    for bit in range(bits):
        source ^= (x >> bit & 1) * columns[bit]
        image ^= (x >> bit & 1) * phase.columns[bit]
    expected = source * np.array([1, 1j, -1, -1j])[(np.bitwise_count(x & phase.odd) + 2 * parity(x, image)) % 4]
    Gather(columns, bits, phase).apply(tensor, workspace)
    assert np.array_equal(tensor.data[0, :, 0], [expected, -expected])


@pytest.mark.parametrize("size", [1e-120, 1e120, 1e-200])
def test_float_tensors_move_their_size_into_their_power(size):
    tensor = Tensor(np.full((1, 1, 1, 2), size, complex))
    keep_in_range(tensor)
    assert 0.5 <= tensor.data[0, 0, 0, 0].real < 1
    assert tensor.scalar() == Scalar(size)


def test_the_workspace_reuses_buffers_and_keeps_to_its_budget():
    workspace = Workspace(1 << 20)
    first = workspace.take(1 << 15)
    workspace.take(1 << 15)
    with pytest.raises(OverBudgetError):
        workspace.take(1 << 12)
    workspace.give_back(first.reshape(2, -1))
    assert np.shares_memory(workspace.take(1 << 14), first)


@pytest.mark.parametrize("count", [1, 2, 5, 7, 13, 17, 18, 19])
def test_hadamard_transforms_of_a_tensor_that_is_taken_in_tiles(count):
    workspace, rng = Workspace(1 << 26), np.random.default_rng(count)
    tensor = Tensor(workspace.take(1, 1, 3, 1 << 19), 0)
    tensor.data[:] = expected = rng.integers(-9, 9, (3, 1 << 19)) + 1j * rng.integers(-9, 9, (3, 1 << 19))
    for bit in range(count):
        halves = expected.reshape(3 << bit, 2, -1)
        expected = np.stack([halves[:, 0] + halves[:, 1], halves[:, 0] - halves[:, 1]], axis=1)
    hadamard_top(tensor, count, workspace)
    assert np.array_equal(tensor.data.reshape(-1), expected.reshape(-1))


@pytest.mark.parametrize(("inner", "column", "row"), [(1, 0, 0), (2, 1, 1), (1, 0, 3), (1, 2, 2)])
def test_a_long_batch_of_tiny_products(inner, column, row):
    workspace, rng = Workspace(1 << 26), np.random.default_rng(0)
    large, small = (Tensor(workspace.take(1, 1, 1, 1 << (12 + inner + outer)), 0) for outer in (row, column))
    for tensor in (large, small):
        tensor.data[:] = rng.integers(-9, 9, tensor.data.shape) + 1j * rng.integers(-9, 9, tensor.data.shape)
    expected = np.einsum("bic,bir->bcr", *(own.data.reshape(1 << 12, 1 << inner, -1) for own in (small, large)))
    found = Product(12, inner, column, row).apply(large, small, workspace)
    assert np.array_equal(found.data.reshape(-1), expected.reshape(-1))
