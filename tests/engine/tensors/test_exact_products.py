"""Every way of multiplying exact tensors gives the same integers, up to the very bound under which it is taken."""

import math

import numpy as np
import pytest

import zxcut
from tests.queries.test_detectors import checks_of_t_states
from zxcut import costs
from zxcut.engine.tensors import blas, product, program
from zxcut.engine.tensors.integer_products import Mirrored, Packed, Schoolbook, Sketch
from zxcut.engine.tensors.product import Product
from zxcut.engine.tensors.tensor import Tensor, reals_of, tighten
from zxcut.engine.tensors.workspace import DOUBLE, SINGLE, Workspace
from zxcut.queries import error_rates

INNER, SIDE = 7, 7


def tensor(parts, bits):
    """`parts` has the axes (plane, real or imaginary, inner, outer)."""
    return Tensor((parts[:, 0] + 1j * parts[:, 1]).flatten().reshape(1, 2, 1, -1), bits=bits)


def in_integers(small, large):
    (a, c), (b, d) = small.swapaxes(2, 3)
    (e, g), (f, h) = large
    return np.array(
        [
            [a @ e - b @ h - c @ g - d @ f, a @ g + b @ f + c @ e - d @ h],
            [a @ f + b @ e - c @ h - d @ g, a @ h + b @ g + c @ f + d @ e],
        ]
    )


@pytest.mark.parametrize("in_reals", [False, True])
@pytest.mark.parametrize("is_extreme", [False, True])
@pytest.mark.parametrize(
    ("bits", "way"), [(1, Packed), (7, Packed), (8, Mirrored), (31, Mirrored), (34, Schoolbook), (43, Schoolbook)]
)
def test_each_way_is_exact(bits, way, is_extreme, in_reals, monkeypatch):
    monkeypatch.setattr(costs, "CHECKED_ENTRY", math.inf)
    if in_reals:
        monkeypatch.setattr(blas, "_MIN_SIDE_IN_REALS", 2)
        monkeypatch.setattr(blas, "_TILES", (48,))
    rng, shape, workspace = np.random.default_rng(bits), (2, 2, 1 << INNER, 1 << SIDE), Workspace(1 << 28)
    sizes = bits // 2, bits - bits // 2
    small, large = (rng.integers(-(2**own), 2**own + 1, shape) for own in sizes)
    if is_extreme:  # every term of a sum has one sign, and is about as large as it can be
        small, large = (2**own - rng.integers(0, 2, shape) for own in sizes)
    merging, tensors = Product(0, INNER, SIDE, SIDE), (tensor(large, sizes[1]), tensor(small, sizes[0]))
    assert type(merging._exact_way(*tensors, workspace).way) is way
    result = merging.apply(*tensors, workspace)
    found = result.data.reshape(2, 1 << SIDE, 1 << SIDE) * 2.0 ** (result.sqrt2_power / 2)
    expected = in_integers(small, large)
    assert np.array_equal(np.stack([found.real, found.imag], axis=1).astype(np.int64), expected)


def value_of(result):
    found = sum(
        limb.astype(np.clongdouble) * 2.0 ** (costs.LIMB_BITS * place) for place, limb in enumerate(result.data)
    )
    found = found.reshape(2, 1 << SIDE, 1 << SIDE) * 2.0 ** (result.sqrt2_power / 2)
    return np.stack([found.real, found.imag], axis=1).astype(np.int64)


@pytest.mark.parametrize("is_extreme", [False, True])
@pytest.mark.parametrize(("bits", "dtype"), [(6, SINGLE), (13, SINGLE), (40, DOUBLE), (43, DOUBLE), (50, DOUBLE)])
def test_a_checked_product_is_exact_even_where_its_short_cut_fails(bits, dtype, is_extreme, monkeypatch):
    monkeypatch.setattr(costs, "CHECKED_ENTRY", 0)
    monkeypatch.setattr(product, "LEAST_IN_SINGLE", 1)
    rng, shape, workspace = np.random.default_rng(bits), (2, 2, 1 << INNER, 1 << SIDE), Workspace(1 << 28)
    sizes = bits // 2, bits - bits // 2
    small, large = (rng.integers(-(2**own), 2**own + 1, shape) for own in sizes)
    if is_extreme:
        small, large = (2**own - rng.integers(0, 2, shape) for own in sizes)
    merging, tensors = Product(0, INNER, SIDE, SIDE), (tensor(large, sizes[1]), tensor(small, sizes[0]))
    assert merging._exact_way(*tensors, workspace).dtype == dtype
    result = merging.apply(*tensors, workspace)
    assert np.array_equal(value_of(result), in_integers(small, large))
    assert np.abs(result.data.view(result.data.real.dtype)).max() <= 2**result.bits
    if bits == 13:  # the extreme sums have 22 bits, which single precision rounds wrongly
        assert bool(workspace.failed) == is_extreme


def test_a_sketch_sees_one_entry_that_is_off_by_one():
    rng = np.random.default_rng(0)
    small, large = (rng.integers(-99, 99, (2, 2, 16, side)) for side in (4, 8))
    sketch = Sketch(*((own[:, 0] + 1j * own[:, 1])[None, :, None] for own in (large, small)))
    parts = in_integers(small, large)
    assert sketch.is_of((parts[:, 0] + 1j * parts[:, 1])[None, :, None])
    for index in np.ndindex(parts.shape):
        wrong = parts.copy()
        wrong[index] += 1
        assert not sketch.is_of((wrong[:, 0] + 1j * wrong[:, 1])[None, :, None])


@pytest.mark.parametrize(("dtype", "bits"), [(np.complex64, 22), *((np.complex128, bits) for bits in (30, 31, 50, 51))])
@pytest.mark.parametrize(("first", "later"), [(0, 0), (3, 3), (5, 2), (2, 5), (4, 0), (None, 3)])
def test_tightening_divides_out_the_power_of_two_of_the_whole_tensor(dtype, bits, first, later):
    """The first chunk is a multiple of 2^first, or is zero, and the rest is a multiple of 2^later."""
    integers = np.random.default_rng(0).integers(-(2**bits), 2**bits, 1 << 18) >> later << later
    head = integers[: 1 << 16]
    head[:] = 0 if first is None else head >> first << first if first > later else head + (1 << first)
    integers[-1] = 2 ** (bits + 1) - 2**later
    data = (integers[::2] + 1j * integers[1::2]).astype(dtype).reshape(1, 2, 1, -1)
    tighten(tensor := Tensor(data, bits=bits + 1), Workspace(1 << 30))
    twos = later if first is None else min(first, later)
    assert (tensor.sqrt2_power, tensor.bits) == (2 * twos, bits + 1 - twos)
    assert np.array_equal(reals_of(tensor.data), integers >> twos)


@pytest.mark.parametrize("family", ["iqp", "lattice", "structured", "clifford_t"])
def test_single_precision_changes_no_exact_amplitude(family, monkeypatch):
    sizes = {"iqp": (22, 75), "lattice": (49, 10), "structured": (30, 110), "clifford_t": (10, 400)}[family]
    circuit = getattr(zxcut.generators, family)(*sizes, 7)
    monkeypatch.setattr(product, "LEAST_IN_SINGLE", math.inf)
    expected = zxcut.amplitude(circuit, strategy="contract").value
    monkeypatch.setattr(product, "LEAST_IN_SINGLE", 1)
    for checked_entry in (math.inf, -math.inf):
        monkeypatch.setattr(costs, "CHECKED_ENTRY", checked_entry)
        assert zxcut.amplitude(circuit, strategy="contract", memory="1MiB").value == expected


def test_a_bound_from_single_precision_holds_and_is_sharp(monkeypatch):
    """A rate with T gates, against the same in fixed point."""
    circuit = checks_of_t_states(10, 3)
    monkeypatch.setattr(costs, "WORTH_A_SHARPER_BOUND", 0)
    monkeypatch.setattr(program, "LEAST_IN_SINGLE", 1)
    found = zxcut.logical_error_rate(circuit)
    monkeypatch.setattr(error_rates, "_BITS_OF_A_RATE", 48)
    monkeypatch.setattr(error_rates, "_BITS_OF_A_PROBABILITY", 50)
    precise = zxcut.logical_error_rate(circuit)
    assert abs(found.rate - precise.rate) + precise.error < found.error < 1e-11


def test_three_real_products_keep_to_their_bound(monkeypatch):
    monkeypatch.setattr(blas, "_TILES", (128,))
    rng = np.random.default_rng(0)
    left, right = (rng.standard_normal((1, 300, 600)).view(np.complex128) for _ in range(2))
    blas.multiply(left, right, found := np.empty_like(left), Workspace(1 << 28))
    expected = left.astype(np.clongdouble) @ right.astype(np.clongdouble)
    assert (np.abs(found - expected) <= blas.sum_error(300, 300, 300) * (np.abs(left) @ np.abs(right))).all()
