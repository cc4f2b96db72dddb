"""The values of many stabiliser diagrams at once, where they share their edges and differ in their phases.

Each branch is one bit of a row of 64-bit words, called a *plane*, so a bitwise operation acts on all branches together.
A small integer for each branch is a list of planes, lowest bit first.

The diagram is held as a stabiliser state, with an open wire for each parameter and each spider. Its graph has a bit x
for each wire y, and stands for the factor i^(l x) (-1)^(edges among the x). Either x is y, or the wire is behind a
Hadamard: x is summed over, with the factor (-1)^(xy). Closing a wire is a Pauli measurement, which removes its vertex
by a local complementation or a pivot. Which of those it takes differs from branch to branch, so masks select it.

A wire is closed as soon as the parameters that its phase needs are set, and the branches double only with each
parameter. So the large graphs are met by few branches, and the many branches meet only small graphs.
"""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Planes: TypeAlias = NDArray[np.uint64]

WORD_BITS = 64
ALL = np.uint64(2**WORD_BITS - 1)


@dataclass
class Branches:
    """A stabiliser state in each branch. The last axis of every array is that of the words.

    `edges` is the adjacency matrix, whose diagonal means nothing. A vertex has the phase (`odd` + 2 `negative`) pi/2.
    The scalar is sqrt(2)^`sqrt2_power` e^(i pi `eighths` / 4) where `is_nonzero`. `bits` are the parameters so far.
    """

    edges: Planes
    odd: Planes
    negative: Planes
    has_hadamard: Planes
    eighths: Planes
    sqrt2_power: Planes
    is_nonzero: Planes
    bits: Planes

    @staticmethod
    def of_graph(adjacency: NDArray[np.uint8], quarter_turns: NDArray[np.uint8], parameters: int) -> "Branches":
        """One word of branches, all alike."""

        def spread(bits: NDArray[np.integer[Any]]) -> Planes:
            return (bits.astype(np.uint64) * ALL)[..., None]

        def zeros(count: int) -> Planes:
            return np.zeros((count, 1), np.uint64)

        size = len(quarter_turns)
        phases = spread(quarter_turns & 1), spread(quarter_turns >> 1)
        powers = zeros(max((3 * size).bit_length(), 2))  # a wire gives at most sqrt(2)^3
        return Branches(spread(adjacency), *phases, zeros(size), zeros(3), powers, ~zeros(1)[0], zeros(parameters))

    @property
    def words(self) -> int:
        return len(self.is_nonzero)

    def repeated(self, times: int) -> "Branches":
        """A copy that has all its words so many times over."""
        return Branches(*(np.concatenate([planes] * times, axis=-1) for planes in vars(self).values()))

    def parity(self, parameters: list[int]) -> Planes:
        plane: Planes = np.bitwise_xor.reduce(self.bits[parameters])
        return plane

    def set_parameter(self, number: int, bit: Planes) -> None:
        """Close the last wire with the state |bit>."""
        self.bits[number], is_summed = bit, self.has_hadamard[-1]
        self.negative[-1] ^= bit & is_summed
        self._remove_last(is_summed, bit)

    def sum_spider(self, odd: Planes, negative: Planes) -> None:
        """Close the last wire by summing over it, with the phase (odd + 2 negative) pi/2."""
        has_hadamard = self.has_hadamard[-1]
        # Behind a Hadamard, the sum is 1 + i^m (-1)^x. That is 2 at x = m/2, or for odd m sqrt(2) e^(+-i pi/4) i^(-mx).
        turns, fixes = has_hadamard & odd, has_hadamard & ~odd
        add_to(self.sqrt2_power, turns, fixes)
        add_to(self.eighths, turns, turns & negative, turns & negative)
        self.negative[-1] ^= (self.odd[-1] & odd) ^ (negative & ~fixes) ^ turns
        self.odd[-1] ^= odd
        self._remove_last(~fixes, negative)

    def _remove_last(self, is_summed: Planes, bit: Planes) -> None:
        """Sum over the last vertex v in some branches, and set it to `bit` in the others.

        With an odd phase, the sum is a local complementation. With the phase c pi it makes the parity of v's neighbours
        c, which is solved for the first of them, u. The wire of u then takes v's place, with or without a Hadamard.
        """
        own_odd, own_negative, neighbours = self.odd[-1], self.negative[-1], self.edges[-1, :-1]
        self.edges = edges = self.edges[:-1, :-1]
        self.odd, self.negative, self.has_hadamard = self.odd[:-1], self.negative[:-1], self.has_hadamard[:-1]
        complements, constrains, is_one = is_summed & own_odd, is_summed & ~own_odd, bit & ~is_summed

        first, is_alone = _first_of(neighbours & constrains), constrains & ~_any(neighbours)
        of_first = _any(edges & first[:, None]) & ~first
        first_odd, first_negative = _any(self.odd & first), _any(self.negative & first)
        self.is_nonzero &= ~(is_alone & own_negative)
        add_to(self.sqrt2_power, complements, is_alone | _any(self.has_hadamard & first))
        add_to(
            self.eighths,
            complements,
            (own_negative & (complements | first_odd)) | (is_one & own_odd),
            own_negative & (complements | first_negative | is_one),
        )

        # The parity of the other neighbours gains a phase: that of u, or minus that of v, or pi.
        others, gains_odd = neighbours ^ first, complements | first_odd
        gains_negative = (complements & ~own_negative) | (first_negative ^ (own_negative & first_odd)) | is_one
        carries = others & gains_odd
        self.negative ^= (self.odd & carries) ^ (others & gains_negative) ^ (of_first & (others ^ own_negative))
        self.odd ^= carries
        self.negative ^= first & (self.negative ^ own_negative)
        self.odd &= ~first
        self.has_hadamard ^= first
        toggled = of_first ^ (first & ~gains_odd)
        edges ^= neighbours[:, None] & (toggled ^ (neighbours & gains_odd))
        edges ^= toggled[:, None] & neighbours

    def nonzero(self, planes: Planes) -> NDArray[np.intp]:
        """The integer that some planes give, in each branch that is not zero."""
        chosen = _unpacked(self.is_nonzero).view(bool)
        numbers = np.zeros(len(chosen), np.min_scalar_type((1 << len(planes)) - 1))
        for plane in planes[::-1]:
            numbers += numbers
            numbers |= _unpacked(plane)
        return np.compress(chosen, numbers).astype(np.intp)


def add_to(number: Planes, *addend: Planes) -> None:
    """Add in each branch, modulo 2^len(number)."""
    carry = number[0] & addend[0]
    number[0] ^= addend[0]
    for place in range(1, len(number)):
        plane = number[place]
        if place < len(addend):
            differ = addend[place] ^ carry
            carry = (addend[place] & carry) | (plane & differ)
            plane ^= differ
        else:
            plane ^= carry
            carry &= ~plane


def _any(planes: Planes) -> Planes:
    either: Planes = np.bitwise_or.reduce(planes)
    return either


def _first_of(planes: Planes) -> Planes:
    """In each branch, only the first bit that is set. It overwrites the planes."""
    step = 1
    while step < len(planes):
        planes[step:] |= planes[:-step].copy()
        step *= 2
    planes[1:] ^= planes[:-1].copy()
    return planes


def _unpacked(plane: Planes) -> NDArray[np.uint8]:
    return np.unpackbits(np.ascontiguousarray(plane).view(np.uint8))
