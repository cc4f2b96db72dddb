"""Summing out a direction along which T phase terms add up to a Clifford, though no two of them cancel.

Up to a Clifford, T phase terms on parities c are determined by their *signature tensor*, the sum of c⊗c⊗c over GF(2).
Optimisers such as TODD change the parities and keep that tensor. So the miter of their input and output is left with
phase terms that reduction cannot fuse, though the tensor vanishes along some direction v: the sum of c cᵀ over the
terms that v flips is zero. Adding one of those terms to all of them then changes only the Clifford part. After that no
phase term depends on v, reduction sums it out, and the next direction appears.
"""

import random
from collections.abc import Iterator

from zxcut.algebra.gf2 import combine, low_bits, ones, split_kernel
from zxcut.engine.pathsum.path_sum import PathSum
from zxcut.engine.pathsum.reduction import reduce_path_sum

# The signature of fewer different parities vanishes along no direction.
_FEWEST_TERMS = 8
# Each round takes an elimination over the variables.
_MAX_VARIABLES = 2000


def without_vanishing_signature(path_sum: PathSum) -> PathSum:
    """A reduced path sum with the same value as a reduced one that has no parameters.

    Moving phase terms can make them longer, and a contraction wider, so it is the same one unless most of them go.
    """
    t_count = sum(type(weight) is int for weight in path_sum.phase_terms.values())
    if t_count < _FEWEST_TERMS or len(path_sum.neighbours) > _MAX_VARIABLES:
        return path_sum
    smaller, has_changed = path_sum.copy(), True
    while has_changed:
        has_changed = sum(_free(smaller, direction) for direction in _likely_directions(smaller)) > 0
        reduce_path_sum(smaller)
    return smaller if 2 * len(smaller.phase_terms) <= len(path_sum.phase_terms) else path_sum


def _likely_directions(path_sum: PathSum) -> list[int]:
    """The kernel of the signature, with each c cᵀ hashed to the products of some random pairs of its bits' sums.

    A product misses a matrix that is not zero with a probability of at most 3/4, so three for each variable are enough.
    """
    rng, size, bits = random.Random(0), path_sum.live.bit_length(), 3 * len(path_sum.neighbours) + 100
    sums = {variable: rng.getrandbits(2 * bits) for variable in path_sum.neighbours}
    hashes = dict.fromkeys(sums, 0)
    for parity, weight in path_sum.phase_terms.items():
        both = combine(sums, parity)
        hashed = both & both >> bits if type(weight) is int else rng.getrandbits(bits)  # no other term may be flipped
        for variable in ones(parity):
            hashes[variable] ^= hashed
    return split_kernel((hashed << size | 1 << variable for variable, hashed in hashes.items()), ~low_bits(size))[1]


def _free(path_sum: PathSum, direction: int) -> bool:
    """Move the phase terms off a direction, if it really is one. Returns whether any moved.

    As numbers, c = (c + z) + z - 2 z (c + z). So the terms leave behind z times their eighths, less 2z times the sum of
    the moved terms. That sum is needed only modulo 4, where it is twice a parity.
    """
    flipped = {parity: own for parity, own in path_sum.phase_terms.items() if (parity & direction).bit_count() & 1}
    eighths_on = {parity: own for parity, own in flipped.items() if type(own) is int}
    if not flipped or len(eighths_on) < len(flipped) or any(_rows_of_squares(eighths_on)):
        return False
    z, low, high = min(eighths_on, key=int.bit_count), 0, 0
    for parity in eighths_on:
        del path_sum.phase_terms[parity]
    for parity, eighths in eighths_on.items():
        moved = parity ^ z
        low, high = low ^ moved, high ^ low & moved ^ (moved if eighths & 2 else 0)
        path_sum.add_phase(moved, eighths)
    path_sum.add_quarter_turns(z, sum(eighths_on.values()) >> 1)
    path_sum.add_product(z, high)
    return True


def _rows_of_squares(parities: dict[int, int]) -> Iterator[int]:
    """Those of the sum of c cᵀ."""
    rows: dict[int, int] = {}
    for parity in parities:
        for variable in ones(parity):
            rows[variable] = rows.get(variable, 0) ^ parity
    return iter(rows.values())
