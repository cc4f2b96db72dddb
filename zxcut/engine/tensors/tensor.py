"""The intermediate tensors of a contraction, and how each keeps track of its exactness or its rounding.

An exact entry lies in Z[w], with w = e^(i pi/4). It is a + b w with Gaussian integers a and b, which are held in two
complex arrays, its *planes*. Floats add and multiply integers without error below 2^53, so each step first asks for the
room that it needs. Where dividing out common powers of 2 does not make that room, the entries are split into *limbs* of
18 bits (Ozaki, Ogita, Oishi and Rump, Numerical Algorithms 59, 2012).

A float tensor may instead carry an `Accuracy`, which is a proven bound, or be run again under a `Perturbation`, which
gives a statistical one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from zxcut import costs
from zxcut.algebra.gf2 import lowest
from zxcut.algebra.rounding import ROUNDOFF, UNBOUNDED, log2
from zxcut.algebra.scalar import Scalar, from_float
from zxcut.costs import LIMB_BITS
from zxcut.engine.tensors.workspace import Array, Workspace

Reals = NDArray[np.float64]
# For each of some runs, its place along a tensor's axis of samples. None leaves the axis as it is.
Cases = NDArray[np.intp] | None

# The squared norm of a float tensor stays within 2^this of 1, so that a product of two tensors is far from overflow.
_NORM_BITS = 200
# 2^-this is the largest factor that scales a tensor up. It must itself be a float.
_MIN_EXPONENT = -1000
# Floats in a chunk that fits the cache.
_CHUNK = 1 << 14

# One bit short of a float's 53, which leaves room for a carry.
EXACT_BITS = 52

# Fresh random numbers for every entry would cost more than the contraction. Stretches of these serve as well.
_POOL = 1 << 18


@dataclass
class Accuracy:
    """The 2-norm of a float tensor's entries, and a bound on the 2-norm of their errors, which may be infinite.

    Each step adds its own worst rounding, and magnifies the earlier error by its operator norm. So cancellation shows
    as an error that stays while the entries shrink. The bounds are those of Higham, "Accuracy and stability of
    numerical algorithms" (2002), chapter 3, and hold in whatever order BLAS adds. Both are in the units of the tensor's
    data.
    """

    norm: float
    error: float

    def scale(self, factor: float) -> None:
        """For a step that multiplies the norm of every tensor by this, and rounds nothing."""
        self.norm *= factor
        self.error *= factor

    def add_hadamard(self, bits: int) -> None:
        """For one pass, in which each entry is a signed sum of 2^bits."""
        terms = 1 << bits
        own_error = (terms - 1) * ROUNDOFF * terms * self.norm
        self.scale(math.sqrt(terms))
        self.error += own_error


@dataclass
class Tensor:
    """An intermediate tensor: the sum over a set S of vertices, as a function of what the other vertices see of it.

    Let r be the GF(2) rank of the edges between S and the other vertices. They depend on S through only r parities, so
    the sum over S is stored as 2^r numbers. A `TensorIndex` says which parities those are.

    `data` has the axes (limb, plane, sample, entry), and is to be multiplied by sqrt(2)^sqrt2_power; holding the size
    apart keeps entries from overflowing or underflowing. Samples are the runs of a batch. With two planes the tensor is
    exact: limb j counts 2^(LIMB_BITS j), and 2^bits is a proven bound on every real and imaginary part. A float tensor
    of one sample may have an `accuracy`, which every step on it then keeps up.
    """

    data: Array
    sqrt2_power: int = 0
    bits: float = 0.0
    accuracy: Accuracy | None = None

    @property
    def is_exact(self) -> bool:
        return bool(self.data.shape[1] == 2)

    @property
    def limbs(self) -> int:
        return len(self.data)

    def replace_data(self, data: Array, workspace: Workspace) -> None:
        workspace.give_back(self.data)
        self.data = data

    def pick_samples(self, cases: Cases, workspace: Workspace) -> None:
        if cases is not None:
            limbs, planes, _, entries = self.data.shape
            picked = workspace.take(limbs, planes, len(cases), entries)
            self.data.take(cases, axis=2, out=picked, mode="wrap")  # the default mode would buffer its output
            self.replace_data(picked, workspace)

    def scalar(self, sample: int = 0, entry: int = 0) -> Scalar:
        """The value of one entry."""
        limbs = self.data[:, :, sample, entry].tolist()
        if not self.is_exact:
            error = 0 if self.accuracy is None else self.accuracy.error
            return from_float(limbs[0][0], self.sqrt2_power, min(log2(error) + self.sqrt2_power / 2, UNBOUNDED))
        a = b = c = d = 0
        for plain, turned in reversed(limbs):
            a, c = (a << LIMB_BITS) + int(plain.real), (c << LIMB_BITS) + int(plain.imag)
            b, d = (b << LIMB_BITS) + int(turned.real), (d << LIMB_BITS) + int(turned.imag)
        return Scalar.exact((a, b, c, d), self.sqrt2_power)


def keep_in_range(tensor: Tensor) -> None:
    """Move a float tensor's size into its power, long before it could overflow or underflow, and note its norm."""
    reals, accuracy = reals_of(tensor.data), tensor.accuracy
    squared_norm = float(reals @ reals)
    if not 2.0**-_NORM_BITS < squared_norm < 2.0**_NORM_BITS:
        size = peak_of(reals) or (0 if accuracy is None else accuracy.error)  # zeros have no size but their error's
        exponent = max(math.frexp(size)[1], _MIN_EXPONENT)
        reals *= 2.0**-exponent
        tensor.sqrt2_power += 2 * exponent
        if accuracy is not None:
            accuracy.scale(2.0**-exponent)
            squared_norm = float(reals @ reals)
    if accuracy is not None:
        accuracy.norm = math.sqrt(squared_norm)


def reals_of(data: Array) -> Reals:
    """A flat view of all the real and imaginary parts."""
    return data.reshape(-1).view(np.float64)


def peak_of(reals: Reals) -> float:
    """The largest size among them, found without a temporary array."""
    return float(max(reals.max(), -reals.min()))


def chunks_of(reals: Reals) -> Iterator[Reals]:
    """Views that fit the cache, so that temporaries stay small."""
    return (reals[start : start + _CHUNK] for start in range(0, reals.size, _CHUNK))


def grow(tensor: Tensor, bits: float, workspace: Workspace) -> None:
    """Prepare for a step that can make entries 2^bits times larger."""
    if tensor.is_exact:
        make_room(tensor, EXACT_BITS - bits, workspace)
        tensor.bits += bits


def make_room(tensor: Tensor, room: float, workspace: Workspace) -> None:
    """Bring an exact tensor's bound down to 2^room, for any room of at least LIMB_BITS."""
    if tensor.bits > room and tensor.limbs == 1:
        tighten(tensor, workspace)
    if tensor.bits > room:
        _split_into_limbs(tensor, room, workspace)


def tighten(tensor: Tensor, workspace: Workspace) -> None:
    """Replace the bound of a tensor of one limb by its true peak, less any common power of 2."""
    reals = reals_of(tensor.data)
    used_bits, peak = 0, 0.0
    for chunk in chunks_of(reals):
        peak = max(peak, peak_of(chunk))
        used_bits |= _used_bits(chunk)
    workspace.operations += reals.size
    twos = lowest(used_bits)
    if twos:
        reals *= 2.0**-twos
        tensor.sqrt2_power += 2 * twos
    tensor.bits = _bits(peak) - twos


def _split_into_limbs(tensor: Tensor, room: float, workspace: Workspace) -> None:
    """Carry, divide out common powers of 2, and use the fewest limbs whose top one is within the room."""
    limbs = [reals_of(limb) for limb in tensor.data]
    for low, high in pairwise(limbs):
        _carry(low, high)
    if len(limbs) > 1:
        tensor.sqrt2_power += 2 * _divide_out_twos(limbs)
    peak = peak_of(limbs[-1])
    while len(limbs) > 1 and _bits(peak + 1) + LIMB_BITS <= room:
        top = limbs.pop()
        top *= 2.0**LIMB_BITS
        limbs[-1] += top
        peak = peak_of(limbs[-1])
    extra = max(0, math.ceil((_bits(peak) - room) / LIMB_BITS))
    data = workspace.take(len(limbs) + extra, *tensor.data.shape[1:])
    for position, limb in enumerate(data):
        if position < len(limbs):
            reals_of(limb)[:] = limbs[position]
        else:
            limb.fill(0)
            _carry(reals_of(data[position - 1]), reals_of(limb))
    workspace.operations += costs.CARRY_ENTRY * data.size
    tensor.replace_data(data, workspace)
    lower_limbs_bits = LIMB_BITS if tensor.limbs > 1 else 0
    tensor.bits = max(_bits(peak_of(reals_of(data[-1]))), lower_limbs_bits)


def _divide_out_twos(limbs: list[Reals]) -> int:
    """Divide carried limbs by the power of 2 that they share, and return its exponent."""
    dropped = 0
    while True:
        used_bits = 0
        for chunk in chunks_of(limbs[0]):
            used_bits |= _used_bits(chunk)
        if used_bits or len(limbs) == 1:
            break
        del limbs[0]
        dropped += LIMB_BITS
    twos = lowest(used_bits)
    if twos:
        limbs[0] *= 2.0**-twos
        for low, high in pairwise(limbs):
            for low_chunk, high_chunk in zip(chunks_of(low), chunks_of(high), strict=True):
                high_chunk *= 2.0**-twos
                whole = np.rint(high_chunk)
                low_chunk += (high_chunk - whole) * 2.0**LIMB_BITS
                high_chunk[:] = whole
    return dropped + twos


def _carry(low: Reals, high: Reals) -> None:
    for low_chunk, high_chunk in zip(chunks_of(low), chunks_of(high), strict=True):
        carry = np.rint(low_chunk * 2.0**-LIMB_BITS)
        high_chunk += carry
        carry *= 2.0**LIMB_BITS
        low_chunk -= carry


def _used_bits(integers: Reals) -> int:
    """Their bitwise or, whose lowest bit is the power of 2 that they share."""
    return int(np.bitwise_or.reduce(integers.astype(np.int64)))


def _bits(peak: float) -> int:
    """The least n with peak <= 2^n."""
    return max(int(peak) - 1, 0).bit_length()


class Perturbation:
    """Deliberate random errors, far larger than rounding, which show how much rounding can matter to a result.

    Each entry moves by `share` of its own size and of the typical size in its tensor. Those are the two ways in which
    sums and transforms round, so the result moves by about the same multiple of its real error. One seed always gives
    the same errors. This is Parker's Monte Carlo arithmetic (UCLA report CSD-970002, 1997).
    """

    def __init__(self, share: float, seed: int) -> None:
        self._rng = np.random.default_rng(seed)
        self._share, self._pool = share, np.zeros(0)

    def perturb(self, data: Array) -> None:
        reals = reals_of(data)
        typical = math.sqrt(float(reals @ reals) / max(reals.size, 1))
        for chunk in chunks_of(reals):
            errors = np.abs(chunk.view(np.complex128)).repeat(2)
            errors += typical
            errors *= self._random(len(chunk))
            chunk += errors

    def _random(self, count: int) -> Reals:
        wanted = max(min(16 * count, _POOL), 2 * count)
        if len(self._pool) < wanted:
            self._pool = self._rng.uniform(-self._share, self._share, wanted)
        start = self._rng.integers(len(self._pool) - count)
        return self._pool[start : start + count]
