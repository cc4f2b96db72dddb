"""The leaves of a contraction: tensors that are summed by brute force over a few vertices.

An exact entry a + b w is found in floats. The map from w to -w is an automorphism of Z[w] that fixes i, so the values
at w and at -w give a and b, which are then rounded to integers. That rounding is right: a block has at most 2^10 terms
of size at most 2^10, so the error is below 2^-20.
"""

import copy
import math
import sys
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from zxcut import costs
from zxcut.algebra.fixed_point import shifted
from zxcut.algebra.gf2 import Bits, combine, highest, low_bits, mask_of, split_kernel
from zxcut.algebra.phase import from_eighths, unit
from zxcut.algebra.rounding import PRODUCT_ERROR, ROUNDOFF, UNIT_ERROR, angle_error
from zxcut.costs import LIMB_BITS
from zxcut.engine.pathsum.network import Network
from zxcut.engine.pathsum.weights import Damped, Weight, precise_value_of
from zxcut.engine.tensors.index import Quadratic, TensorIndex, overlap_parity, span
from zxcut.engine.tensors.product import Product
from zxcut.engine.tensors.tensor import (
    Accuracy,
    Perturbation,
    Reals,
    Tensor,
    fixed_point_tensor,
    keep_in_range,
    tighten,
)
from zxcut.engine.tensors.workspace import Array, Workspace

_SIGNS = np.array([1.0, -1.0])
_HALF_OVER_W = unit(Fraction(-1, 4)) / 2
# -w is w to this power.
_MIRRORING_POWER = 5


class Block:
    """The terms of the sum over some vertices, in an order that makes each entry of their tensor a sum along one axis.

    `present` is the mask of all the vertices that are not sliced.
    """

    def __init__(
        self, network: Network, vertices: Sequence[int], present: int, exact: bool, precision: int = 0
    ) -> None:
        self.vertices, members = list(vertices), mask_of(vertices)
        self._exact, self._precision = exact, precision
        rows = [network.adjacency[vertex] for vertex in vertices]
        directions, passed_on = _directions(rows, present ^ members)
        setters = [1 << vertices[highest(direction)] for direction in directions[: len(passed_on)]]
        self.index = TensorIndex(members, passed_on, setters, Quadratic(0, [0] * len(passed_on)))

        self._settings, self._signs = _settings_and_signs(rows, vertices, directions)
        if network.negated & members:
            negated = mask_of(place for place, vertex in enumerate(vertices) if (network.negated >> vertex) & 1)
            self._signs *= _SIGNS.take(overlap_parity(self._settings, negated))
        self._gadgets = [network.is_gadget(vertex) for vertex in vertices]
        self._weigh(network)

    def with_weights_of(self, network: Network) -> "Block":
        """For a network that differs in its `phases` alone."""
        duplicate = copy.copy(self)
        duplicate._weigh(network)
        return duplicate

    def _weigh(self, network: Network) -> None:
        self._kinds = list(zip(map(network.phases.__getitem__, self.vertices), self._gadgets, strict=True))
        # Terms in fixed point are large, and are made again for each run.
        self._terms = None if self._precision else self._in_order(self._products())
        is_in_floats = not self._exact and not self._precision
        self._error = _error_bound(self._kinds, 1 << (len(self.vertices) - self.index.rank)) if is_in_floats else 0.0

    def _products(self) -> Tensor:
        """The product of the vertices' weights, with an entry for each setting of the vertices."""
        kinds, sqrt2_power = self._kinds, -2 * sum(self._gadgets)
        if self._exact:
            at_w, at_minus_w = (_all_weights(kinds, mirrored) for mirrored in (False, True))
            planes = np.rint([(at_w + at_minus_w) / 2, (at_w - at_minus_w) * _HALF_OVER_W])
            return Tensor(planes[None, :, None], sqrt2_power)
        if self._precision:
            products = _all_weights_in_fixed_point(kinds, self._precision)
        else:
            products = Tensor(_all_weights(kinds, False)[None, None, None])
        products.sqrt2_power += sqrt2_power + 2 * sum(_shift(weight) for weight, _ in kinds)
        return products

    def _in_order(self, products: Tensor) -> Tensor:
        """The terms, with the signs of the edges."""
        products.data = products.data.take(self._settings, axis=3) * self._signs
        return products

    def flipped_in(self, flips: Bits) -> NDArray[np.uint16]:
        """`flips` has a row for each run, with a 1 for each vertex whose second weight is negated."""
        packed: NDArray[np.uint16] = flips[:, self.vertices] @ (1 << np.arange(len(self.vertices), dtype=np.uint16))
        return packed

    def tensor(
        self,
        flipped: NDArray[np.uint16] | None,
        workspace: Workspace,
        bounded: bool = False,
        perturbation: Perturbation | None = None,
    ) -> Tensor:
        """With a sample for each of `flipped`, whose bits are the block's vertices with a second weight to negate.

        A float tensor of one sample can be `bounded`, which gives it an accuracy.
        """
        terms = self._terms or self._in_order(self._products())
        return self._summed(terms, flipped, workspace, bounded, perturbation)

    def derivatives(
        self, flipped: NDArray[np.uint16] | None, workspace: Workspace, perturbation: Perturbation | None
    ) -> Tensor:
        """A sample for each vertex: the derivative of the tensor by the logarithm of its weight p, in one run.

        That of a variable's (1, p) is (0, p). That of a gadget's two weights is half of what swapping them takes away.
        """
        products, settings = self._products(), np.arange(1 << len(self.vertices))
        table = products.data
        doubled = [
            table - table.take(settings ^ (1 << place), axis=3) if is_gadget else table * (settings >> place & 1) * 2
            for place, is_gadget in enumerate(self._gadgets)
        ]
        derived = Tensor(
            np.concatenate(doubled, axis=2), products.sqrt2_power - 2, products.bits + 1, None, self._precision
        )
        return self._summed(self._in_order(derived), flipped, workspace, False, perturbation)

    def _summed(
        self,
        terms: Tensor,
        flipped: NDArray[np.uint16] | None,
        workspace: Workspace,
        bounded: bool,
        perturbation: Perturbation | None,
    ) -> Tensor:
        data, rank, summed_bits = terms.data, self.index.rank, len(self.vertices) - self.index.rank
        if flipped is not None:
            data = data * _SIGNS.take(overlap_parity(flipped[:, None], self._settings))
        if perturbation is not None:  # the terms, since their sums may cancel
            perturbation.perturb(terms := replace(terms, data=(data := data.copy())))
        sums = workspace.take(*data.shape[:3], 1 << rank)
        data.reshape(*data.shape[:3], -1, 1 << rank).sum(axis=3, out=sums)
        tensor = Tensor(sums, terms.sqrt2_power, terms.bits + summed_bits, None, self._precision)
        if self._exact:
            tighten(tensor, workspace)
        elif not self._precision:
            tensor.accuracy = Accuracy(norm=0, error=self._error) if bounded else None
            keep_in_range(tensor)
        workspace.operations += costs.RUN_SHARE_OF_OVERHEAD * costs.BLOCK_OVERHEAD + costs.BLOCK_TERM * data.size
        return tensor


def _directions(rows: list[int], outside: int) -> tuple[list[int], list[int]]:
    """A basis of the block's settings, in which the first few pass on independent parities and the others none.

    Returns the basis, and those parities.
    """
    size = len(rows)
    tagged = [((row & outside) << size) | (1 << bit) for bit, row in enumerate(rows)]
    seen, unseen = split_kernel(tagged, ~low_bits(size))
    return [vector & low_bits(size) for vector in seen + unseen], [vector >> size for vector in seen]


def _settings_and_signs(
    rows: list[int], vertices: Sequence[int], directions: list[int]
) -> tuple[NDArray[np.uint16], Reals]:
    """Every sum of the directions, and the sign that the edges within the block give it."""
    size = len(rows)
    earlier_neighbours = [
        sum(((row >> vertices[low]) & 1) << low for low in range(bit)) for bit, row in enumerate(rows)
    ]
    packed = span([direction | (combine(earlier_neighbours, direction) << size) for direction in directions])
    settings = (packed & low_bits(size)).astype(np.uint16)
    return settings, _SIGNS.take(overlap_parity(packed, packed >> size))


def _error_bound(kinds: Sequence[tuple[Weight, bool]], summed: int) -> float:
    """The 2-norm of the errors of a float tensor, each entry of which is a sum of `summed` terms."""
    relative, squared_norm = (summed - 1) * ROUNDOFF, float(summed)
    for eighths, is_gadget in kinds:
        # An error in a vertex's pair of weights, relative to their norm, is the same share of the norm of all terms.
        if isinstance(eighths, Damped):
            relative += PRODUCT_ERROR + eighths.relative_error + ROUNDOFF
            squared_norm *= sum(abs(weight) ** 2 for weight in _weights(eighths, is_gadget, False))
        else:
            relative += PRODUCT_ERROR + angle_error(eighths) + (2 * UNIT_ERROR if is_gadget else UNIT_ERROR)
            squared_norm *= 4 if is_gadget else 2
    return relative * math.sqrt(squared_norm)


@lru_cache(maxsize=1024, typed=True)
def _weights(eighths: Weight, is_gadget: bool, mirrored: bool) -> tuple[complex, complex]:
    """A gadget's weights are doubled, to keep them whole. Mirroring takes w to -w."""
    if isinstance(eighths, Damped):
        (mantissa, power), shift = eighths.frexp(), _shift(eighths)
        one, p = math.ldexp(1, -shift), mantissa * math.ldexp(1, power - shift)
        return (one + p, one - p) if is_gadget else (one, p)
    phase = from_eighths(_MIRRORING_POWER * eighths if mirrored else eighths)
    if not is_gadget:
        return 1, unit(phase)
    half = unit(phase / 2)  # 1 + p and 1 - p, written so that neither cancels
    return 2 * half.real * half, -2j * half.imag * half


def _shift(weight: Weight) -> int:
    """A large weight, and its 1, are divided by 2^this, so that a product of them cannot overflow."""
    return max(weight.frexp()[1], 0) if isinstance(weight, Damped) else 0


def _all_weights(kinds: Sequence[tuple[Weight, bool]], mirrored: bool) -> Array:
    """The product of the vertices' weights at every setting. Python lists each half, and numpy multiplies them out."""
    middle, halves = len(kinds) // 2, []
    for half in (kinds[middle:], kinds[:middle]):
        products = [1 + 0j]
        for eighths, is_gadget in half:
            products = [product * weight for weight in _weights(eighths, is_gadget, mirrored) for product in products]
        halves.append(np.array(products))
    return np.ravel(np.multiply.outer(halves[0], halves[1]))


def _all_weights_in_fixed_point(kinds: Sequence[tuple[Weight, bool]], precision: int) -> Tensor:
    """As `_all_weights`. Python's integers list each half, to some more limbs than are kept of their product."""
    middle, halves = len(kinds) // 2, []
    bits = LIMB_BITS * (precision + 1)
    for half in (kinds[:middle], kinds[middle:]):
        products = [(1 << bits, 0)]
        for weight, is_gadget in half:
            (real, imaginary, exponent), shift = precise_value_of(weight, bits), _shift(weight)
            one, c, d = (
                shifted(1, bits - shift),
                *(shifted(part, bits + exponent - shift) for part in (real, imaginary)),
            )
            pair = ((one + c, d), (one - c, -d)) if is_gadget else ((one, 0), (c, d))
            products = [((a * c - b * d) >> bits, (a * d + b * c) >> bits) for c, d in pair for a, b in products]
        halves.append(fixed_point_tensor(products, bits, precision))
    return Product(0, 0, len(kinds) - middle, middle).apply(halves[0], halves[1], Workspace(sys.maxsize))
