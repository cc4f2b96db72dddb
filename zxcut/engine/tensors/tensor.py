"""The intermediate tensors of a contraction, and how each keeps track of its exactness or its rounding.

An exact entry lies in Z[w], with w = e^(i pi/4). It is a + b w with Gaussian integers a and b, which are held in two
complex arrays, its *planes*. Floats add and multiply integers without error below 2^53, so each step first asks for the
room that it needs. Where dividing out common powers of 2 does not make that room, the entries are split into *limbs* of
18 bits (Ozaki, Ogita, Oishi and Rump, Numerical Algorithms 59, 2012).

Most entries of wide tensors are small integers, so those are held in single precision for as long as that has the room,
which halves the memory that each pass moves.

A float tensor may instead carry an `Accuracy`, which is a proven bound, or be run again under a `Perturbation`, which
gives a statistical one. Where doubles are not enough, a *fixed-point* tensor has one plane of limbs, and is rounded to
a given number of them after each product.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zxcut import costs
from zxcut.algebra.gf2 import low_bits, lowest
from zxcut.algebra.rounding import ROUNDOFF, UNBOUNDED, log2
from zxcut.algebra.scalar import Scalar, from_float
from zxcut.costs import LIMB_BITS
from zxcut.engine.tensors.workspace import DOUBLE, SINGLE, Array, Workspace

Reals = NDArray[np.floating[Any]]
# For each of some runs, its place along a tensor's axis of samples. None leaves the axis as it is.
Cases = NDArray[np.intp] | None

# The squared norm of a float tensor stays within 2^this of 1, so that a product of two tensors is far from overflow.
_NORM_BITS, _NORM_BITS_IF_SINGLE = 200, 30
# 2^-this is the largest factor that scales a tensor up. It must itself be a float.
_MIN_EXPONENT, _MIN_EXPONENT_IF_SINGLE = -1000, -120
# Floats in a chunk that fits the cache, and whose temporaries are too small to need fresh pages.
_CHUNK = 1 << 13
# A pass with no temporaries takes so many at a time.
_LONG_CHUNK = 1 << 16

# One bit short of a float's 53, which leaves room for a carry.
EXACT_BITS, EXACT_BITS_IF_SINGLE = 52, 23
# A tensor of fewer numbers stays in the cache, and would gain nothing from single precision.
LEAST_IN_SINGLE = 1 << 16

# Fresh random numbers for every entry would cost more than the contraction. Stretches of these serve as well.
_POOL = 1 << 18
# The share that the roundings of one merge in single precision count as. They are several, of up to 2^-24 each.
_SHARE_OF_SINGLE = 2.0**-23
# Of the second lowest limb of a fixed-point tensor.
_PERTURBED_BITS = 9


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
    of one sample may have an `accuracy`, which every step on it then keeps up. A fixed-point tensor has one plane,
    limbs and a bound like those of an exact one, and the `precision` in limbs to which it is rounded.
    """

    data: Array
    sqrt2_power: int = 0
    bits: float = 0.0
    accuracy: Accuracy | None = None
    precision: int = 0

    @property
    def has_limbs(self) -> bool:
        """Whether it holds integers, being exact or in fixed point."""
        return self.is_exact or self.precision > 0

    @property
    def is_exact(self) -> bool:
        return bool(self.data.shape[1] == 2)

    @property
    def is_single(self) -> bool:
        return bool(self.data.dtype == SINGLE)

    def convert(self, dtype: np.dtype[Any], workspace: Workspace) -> None:
        if self.data.dtype != dtype:
            data = workspace.take(*self.data.shape, dtype=dtype)
            data[...] = self.data
            self.replace_data(data, workspace)

    @property
    def limbs(self) -> int:
        return len(self.data)

    def replace_data(self, data: Array, workspace: Workspace) -> None:
        workspace.give_back(self.data)
        self.data = data

    def copy(self, workspace: Workspace) -> "Tensor":
        """Without any accuracy."""
        data = workspace.take(*self.data.shape, dtype=self.data.dtype)
        data[...] = self.data
        return Tensor(data, self.sqrt2_power, self.bits, None, self.precision)

    def pick_samples(self, cases: Cases, workspace: Workspace) -> None:
        if cases is not None:
            limbs, planes, _, entries = self.data.shape
            picked = workspace.take(limbs, planes, len(cases), entries, dtype=self.data.dtype)
            self.data.take(cases, axis=2, out=picked, mode="wrap")  # the default mode would buffer its output
            self.replace_data(picked, workspace)

    def scalar(self, sample: int = 0, entry: int = 0) -> Scalar:
        """The value of one entry. In fixed point it is an exact scalar, which knows nothing of the rounding."""
        limbs = self.data[:, :, sample, entry].tolist()
        if not self.has_limbs:
            error = 0 if self.accuracy is None else self.accuracy.error
            return from_float(limbs[0][0], self.sqrt2_power, min(log2(error) + self.sqrt2_power / 2, UNBOUNDED))
        a = b = c = d = 0
        for limb in reversed(limbs):
            plain, turned = limb if self.is_exact else (limb[0], 0j)
            a, c = (a << LIMB_BITS) + int(plain.real), (c << LIMB_BITS) + int(plain.imag)
            b, d = (b << LIMB_BITS) + int(turned.real), (d << LIMB_BITS) + int(turned.imag)
        return Scalar.exact((a, b, c, d), self.sqrt2_power)


def fixed_point_tensor(entries: Sequence[tuple[int, int]], bits: int, precision: int) -> Tensor:
    """From real and imaginary parts that count 2^-bits, and are below 2^(LIMB_BITS - 1) in size."""
    limbs, parts = bits // LIMB_BITS + 1, [part for entry in entries for part in entry]
    size = -(-LIMB_BITS * limbs // 8)
    octets = np.frombuffer(b"".join(part.to_bytes(size, "little", signed=True) for part in parts), np.uint8)
    digits = np.unpackbits(octets.reshape(len(parts), size), 1, LIMB_BITS * limbs, "little")
    data = np.ascontiguousarray((digits.reshape(len(parts), limbs, LIMB_BITS) @ 2.0 ** np.arange(LIMB_BITS)).T)
    data[-1] -= 2.0**LIMB_BITS * digits[:, -1]  # two's complement
    return Tensor(data.view(np.complex128)[:, None, None], -2 * bits, LIMB_BITS, None, precision)


def keep_in_range(tensor: Tensor, for_single: bool = False) -> None:
    """Move a float tensor's size into its power, long before it could overflow or underflow, and note its norm."""
    reals, accuracy = reals_of(tensor.data), tensor.accuracy
    squared_norm = float(reals @ reals)
    bits = _NORM_BITS_IF_SINGLE if for_single or tensor.is_single else _NORM_BITS
    if not 2.0**-bits < squared_norm < 2.0**bits:
        size = peak_of(reals) or (0 if accuracy is None else accuracy.error)  # zeros have no size but their error's
        exponent = max(math.frexp(size)[1], _MIN_EXPONENT_IF_SINGLE if tensor.is_single else _MIN_EXPONENT)
        reals *= 2.0**-exponent
        tensor.sqrt2_power += 2 * exponent
        if accuracy is not None:
            accuracy.scale(2.0**-exponent)
            squared_norm = float(reals @ reals)
    if accuracy is not None:
        accuracy.norm = math.sqrt(squared_norm)


def reals_of(data: Array) -> Reals:
    """A flat view of all the real and imaginary parts."""
    return data.reshape(-1).view(np.float64 if data.dtype == DOUBLE else np.float32)


def peak_of(reals: Reals) -> float:
    """The largest size among them, found without a temporary array."""
    return float(max(reals.max(), -reals.min()))


def chunks_of(reals: Reals) -> Iterator[Reals]:
    """Views that fit the cache, so that temporaries stay small."""
    return (reals[start : start + _CHUNK] for start in range(0, reals.size, _CHUNK))


def grow(tensor: Tensor, bits: float, workspace: Workspace) -> None:
    """Prepare for a step that can make entries 2^bits times larger."""
    if tensor.has_limbs:
        if tensor.is_single and tensor.bits + bits > EXACT_BITS_IF_SINGLE:
            tighten(tensor, workspace)
            if tensor.bits + bits > EXACT_BITS_IF_SINGLE:
                tensor.convert(DOUBLE, workspace)
        make_room(tensor, EXACT_BITS - bits, workspace)
        tensor.bits += bits


def make_room(tensor: Tensor, room: float, workspace: Workspace) -> None:
    """Bring the bound of a tensor with limbs down to 2^room, for any room of at least LIMB_BITS."""
    if tensor.bits > room and tensor.precision:
        carry_fixed_point(tensor, workspace, rounding=False)
    if tensor.bits > room and tensor.limbs == 1:
        tighten(tensor, workspace)
    if tensor.bits > room:
        tensor.convert(DOUBLE, workspace)
        _split_into_limbs(tensor, room, workspace)


def tighten(tensor: Tensor, workspace: Workspace) -> None:
    """Replace the bound of a tensor of one limb by its true peak, less any common power of 2."""
    reals = reals_of(tensor.data)
    used_bits, peak, guess = 0, 0.0, None
    for start in range(0, reals.size, _LONG_CHUNK):
        peak = max(peak, peak_of(chunk := reals[start : start + _LONG_CHUNK]))
        if not used_bits & 1:
            used_bits |= _used_bits(chunk, peak)
        # The first chunk mostly shows the power of 2 of all, so each is divided while it is in the cache.
        guess = lowest(used_bits) if guess is None else guess
        if guess:
            chunk *= 2.0**-guess
    workspace.operations += reals.size
    twos = lowest(used_bits)
    if guess is not None and twos != guess:
        reals *= 2.0 ** (guess - twos)
    tensor.sqrt2_power += 2 * twos
    tensor.bits = _bits(peak) - twos


def carry_fixed_point(tensor: Tensor, workspace: Workspace, rounding: bool) -> None:
    """Bring every limb within 2^LIMB_BITS, and drop any zeros at the top. With `rounding`, keep just `precision` limbs.

    All the limbs carry at once. Two rounds of that are enough, since each takes LIMB_BITS off what is too large.
    """
    wide = workspace.take(tensor.limbs + 2, *tensor.data.shape[1:])
    wide[:-2], wide[-2:] = tensor.data, 0
    tensor.replace_data(wide, workspace)
    limbs, columns = reals_of(wide).reshape(len(wide), -1), max(_CHUNK // len(wide), 256)
    for start in range(0, limbs.shape[1], columns):
        chunk = limbs[:, start : start + columns]
        for _ in range(2):
            carry = np.rint(chunk[:-1] * 2.0**-LIMB_BITS)
            chunk[1:] += carry
            carry *= 2.0**LIMB_BITS
            chunk[:-1] -= carry
    end = len(limbs)
    while end > tensor.precision and not limbs[end - 1].any():
        end -= 1
    dropped = end - tensor.precision if rounding else 0
    kept = workspace.take(end - dropped, *wide.shape[1:])
    kept[...] = wide[dropped:end]
    tensor.replace_data(kept, workspace)
    tensor.bits, tensor.sqrt2_power = LIMB_BITS, tensor.sqrt2_power + 2 * LIMB_BITS * dropped
    workspace.operations += costs.CARRY_ENTRY * wide.size


def _split_into_limbs(tensor: Tensor, room: float, workspace: Workspace) -> None:
    """Carry, divide out common powers of 2, and use the fewest limbs whose top one is within the room."""
    limbs = [reals_of(limb) for limb in tensor.data]
    for low, high in pairwise(limbs):
        _carry(low, high)
    if len(limbs) > 1:
        tensor.sqrt2_power += 2 * _divide_out_twos(limbs)
    peak = peak_of(limbs[-1]) if tensor.limbs > 1 else 2.0**tensor.bits  # one limb has just been tightened
    while len(limbs) > 1 and _bits(peak + 1) + LIMB_BITS <= room:
        top = limbs.pop()
        top *= 2.0**LIMB_BITS
        limbs[-1] += top
        peak = peak_of(limbs[-1])
    extra = max(0, math.ceil((_bits(peak) - room) / LIMB_BITS))
    data = workspace.take(len(limbs) + extra, *tensor.data.shape[1:])
    new = [reals_of(limb) for limb in data]
    for limb, old in zip(new, limbs[:-1], strict=False):
        limb[:] = old
    for start in range(0, len(new[0]), _LONG_CHUNK):  # the top one is split while it is in the cache
        low, *higher = (limb[start : start + _LONG_CHUNK] for limb in new[len(limbs) - 1 :])
        low[:] = limbs[-1][start : start + _LONG_CHUNK]
        for high in higher:
            np.rint(np.multiply(low, 2.0**-LIMB_BITS, out=high), out=high)
            low *= 2.0**-LIMB_BITS
            low -= high
            low *= 2.0**LIMB_BITS
            low = high
    workspace.operations += costs.CARRY_ENTRY * data.size
    tensor.replace_data(data, workspace)
    tensor.bits = max(_bits(peak) - extra * LIMB_BITS, LIMB_BITS if tensor.limbs > 1 else 0)


def _divide_out_twos(limbs: list[Reals]) -> int:
    """Divide carried limbs by the power of 2 that they share, and return its exponent."""
    dropped = 0
    while True:
        used_bits = 0
        for chunk in chunks_of(limbs[0]):
            used_bits |= _used_bits(chunk, 2**EXACT_BITS if len(limbs) == 1 else 2**LIMB_BITS)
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


def _used_bits(integers: Reals, peak: float) -> int:
    """A mask whose lowest bit is the power of 2 that they share, or 0 if all are 0. None is larger than `peak`."""
    if peak < 2**31:
        return int(np.bitwise_or.reduce(integers.astype(np.int32)))
    if peak < 2**51 and integers.dtype == np.float64:
        # Processors convert to 64 bits one number at a time. This sum has the integer in the low bits of its mantissa.
        return int(np.bitwise_or.reduce((integers + 1.5 * 2**52).view(np.int64))) & low_bits(51)
    return int(np.bitwise_or.reduce(integers.astype(np.int64)))


def _bits(peak: float) -> int:
    """The least n with peak <= 2^n."""
    return max(int(peak) - 1, 0).bit_length()


class Perturbation:
    """Deliberate random errors, far larger than rounding, which show how much rounding can matter to a result.

    Each entry moves by `share` of its own size and of the typical size in its tensor. Those are the two ways in which
    sums and transforms round, so the result moves by about the same multiple of its real error. One seed always gives
    the same errors. This is Parker's Monte Carlo arithmetic (UCLA report CSD-970002, 1997).

    A fixed-point tensor rounds in its last place, so its entries move by up to 2^27 of those, whatever the share.

    `in_single` precision, large tensors need no random numbers, and take half the time: their own rounding is the
    perturbation. Small ones then move by as much, and how far the result moves is to be divided by `excess`.
    """

    def __init__(self, share: float, seed: int, in_single: bool = False) -> None:
        self._rng, self.in_single = np.random.default_rng(seed), in_single
        self.excess = _SHARE_OF_SINGLE / share if in_single else 1.0
        self._share, self._pool = share * self.excess, np.zeros(0)

    def perturb(self, tensor: Tensor) -> None:
        if tensor.precision:
            for chunk in chunks_of(reals_of(tensor.data[1])):
                chunk += np.rint(self._random(len(chunk)) * (2.0**_PERTURBED_BITS / self._share))
            tensor.bits = math.log2(2**tensor.bits + 2**_PERTURBED_BITS)
            return
        if tensor.is_single:
            return
        reals = reals_of(tensor.data)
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
