"""Every way of multiplying exact tables gives the same integers, up to the very bound under which it is taken."""

import numpy as np
import pytest

from zxcut.engine.tensors import product
from zxcut.engine.tensors.product import Mirrored, Packed, Product, Schoolbook
from zxcut.engine.tensors.tensor import Tensor
from zxcut.engine.tensors.workspace import Workspace

INNER, SIDE = 7, 7


def tensor(parts, bits):
    """`parts` has the axes (plane, real or imaginary, inner, outer)."""
    return Tensor((parts[:, 0] + 1j * parts[:, 1]).reshape(1, 2, 1, -1), bits=bits)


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
    if in_reals:
        monkeypatch.setattr(product, "_MIN_SIDE_IN_REALS", 2)
        monkeypatch.setattr(product, "_TILES", (48,))
    rng, shape, workspace = np.random.default_rng(bits), (2, 2, 1 << INNER, 1 << SIDE), Workspace(1 << 28)
    sizes = bits // 2, bits - bits // 2
    small, large = (rng.integers(-(2**own), 2**own + 1, shape) for own in sizes)
    if is_extreme:  # every term of a sum has one sign, and is about as large as it can be
        small, large = (2**own - rng.integers(0, 2, shape) for own in sizes)
    merging, tensors = Product(0, INNER, SIDE, SIDE), (tensor(large, sizes[1]), tensor(small, sizes[0]))
    assert type(merging._exact_way(*tensors, workspace)) is way
    result = merging.apply(*tensors, workspace)
    found = result.data.reshape(2, 1 << SIDE, 1 << SIDE) * 2.0 ** (result.sqrt2_power / 2)
    expected = in_integers(small, large)
    assert np.array_equal(np.stack([found.real, found.imag], axis=1).astype(np.int64), expected)


def test_three_real_products_keep_to_their_bound(monkeypatch):
    monkeypatch.setattr(product, "_TILES", (128,))
    rng = np.random.default_rng(0)
    left, right = (rng.standard_normal((1, 300, 600)).view(np.complex128) for _ in range(2))
    product.multiply(left, right, found := np.empty_like(left), Workspace(1 << 28))
    expected = left.astype(np.clongdouble) @ right.astype(np.clongdouble)
    assert (np.abs(found - expected) <= product.sum_error(300, 300, 300) * (np.abs(left) @ np.abs(right))).all()
