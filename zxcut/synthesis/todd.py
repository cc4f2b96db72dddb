"""TODD: fewer T gates for a set of commuting ones (Heyfron and Campbell, arXiv:1712.01557).

Such a set is a T gate on each of some parities c. Up to a Clifford, it is determined by its *signature tensor*, the sum
of c⊗c⊗c over GF(2). A *move* adds one parity z to each c in a subset y of even size, where the parity 0 may be used to
make it even. That keeps the signature just if the sum of c cᵀ over y is z wᵀ + w zᵀ for some w (Vandaele,
arXiv:2407.08695). If z is the sum of two parities, and y holds one of them, the two become equal and cancel.
"""

import random
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from itertools import combinations, starmap
from operator import xor

import numpy as np

from zxcut.algebra.gf2 import bit_matrix, combine, highest, low_bits, ones, packed_rows, reduced_echelon
from zxcut.synthesis.effort import Effort

# The memory of a search is cubic in the one, and its time is quadratic in the other.
MAX_VARIABLES, MAX_PARITIES = 128, 1200
# A move is the best among so many z that gain, or among so many z in all if any gains. Each gets so many random y.
_GAINING_TRIED, _ALL_TRIED, _SUBSETS_TRIED = 30, 300, 24
# The smallest move is on the 8 points of a cube, which among the parities leaves at least so many linear dependencies.
_LEAST_NULLITY = 3
_VECTORS_PER_STEP = 250


class ToddSearch:
    """The fewest parities that have been found for each set. Ties are broken at random, so runs differ."""

    def __init__(self, rng: random.Random, effort: Effort) -> None:
        self._rng, self._effort = rng, effort
        self._best: dict[tuple[int, ...], list[int]] = {}
        self._in_use: dict[tuple[int, ...], None] = {}

    def best(self, parities: Collection[int]) -> list[int]:
        """Different parities that have the same signature as these, which are different too."""
        basis = sorted(reduced_echelon(parities))
        if len(parities) < len(basis) + _LEAST_NULLITY or len(basis) > MAX_VARIABLES or len(parities) > MAX_PARITIES:
            return list(parities)
        key = tuple(sorted(coordinates(parities, basis)))
        if key not in self._best:
            self._best[key] = self._descend(list(key))
        if len(self._best[key]) < len(key):
            self._in_use[key] = None
        return [combine(basis, own) for own in self._best[key]]

    def run_again(self, times: int) -> bool:
        """For each set that has gained, since a run with no move has missed none. Says whether any gained more."""
        has_gained = False
        for key in [*self._in_use] * times:
            if len(found := self._descend(list(key))) < len(self._best[key]):
                self._best[key], has_gained = found, True
        if has_gained:  # what follows a set may change with it, and `best` will be asked afresh
            self._in_use.clear()
        return has_gained

    def _descend(self, parities: list[int]) -> list[int]:
        while parities and not self._effort.is_spent:
            self._rng.shuffle(parities)
            if (move := self._best_move(parities)) is None:
                break
            z, y = move
            moved = Counter(own ^ z if y >> place & 1 else own for place, own in enumerate([*parities, 0]))
            parities = [own for own, count in moved.items() if own and count & 1]
        return parities

    def _best_move(self, parities: list[int]) -> tuple[int, int] | None:
        """z, and y as a mask in which the parity 0 comes last. The z that most pairs share are tried first."""
        rng, count, moves = self._rng, len(parities), _Moves(parities)
        place_of = {own: place for place, own in enumerate([*parities, 0])}
        most_gain = Counter(starmap(xor, combinations(parities, 2)))
        most_gain.update(most_gain)
        most_gain.update(parities)
        rng.shuffle(sums := list(most_gain))
        sums.sort(key=most_gain.__getitem__, reverse=True)
        self._effort.spend((count * count + 2 * count * moves.variables) / _VECTORS_PER_STEP)
        best, best_gain, gaining = None, 0, 0
        for tried, z in enumerate(sums):
            has_enough = gaining >= _GAINING_TRIED or (gaining and tried >= _ALL_TRIED)
            if most_gain[z] <= best_gain or has_enough or self._effort.is_spent:
                break
            self._effort.spend((count / 8 + moves.variables) / _VECTORS_PER_STEP)
            members = place_of.keys() & map(z.__xor__, place_of)
            pairs = [(place_of[own], place_of[own ^ z]) for own in sorted(members) if own < own ^ z]
            subsets = list(moves.subsets(*pairs[0]))
            if not any((y >> i ^ y >> j) & 1 for y in subsets for i, j in pairs):
                continue
            gains = {}
            for y in (combine(subsets, rng.getrandbits(len(subsets))) for _ in range(_SUBSETS_TRIED)):
                # The parity 0 costs nothing while it stays 0, and cancels against z if that is there.
                on_zero = (y >> count ^ y >> place_of[z] if z in place_of else y >> count) & 1
                gains[y] = 2 * sum((y >> i ^ y >> j) & 1 for i, j in pairs) - on_zero
            y = max(gains, key=gains.__getitem__)
            gaining += gains[y] > 0
            if gains[y] > best_gain:
                best, best_gain = (z, y), gains[y]
        return best


class _Moves:
    """The subsets y that each z allows.

    A symmetric matrix is an integer with its lower triangle in the high bits. The low bits record a subset y, whose
    c cᵀ have been added to it, so a vector with no high bits is a solution.
    """

    def __init__(self, parities: list[int]) -> None:
        self.variables = variables = max(parities).bit_length()
        self._tag_bits = tag_bits = len(parities) + 1
        offsets = [tag_bits + row * (row + 1) // 2 for row in range(variables)]
        squares = (
            sum((own & low_bits(row + 1)) << offsets[row] for row in ones(own)) | 1 << place | 1 << len(parities)
            for place, own in enumerate(parities)
        )
        basis = {highest(own): own for own in reduced_echelon(squares)}
        self._for_any_z = [own for lead, own in basis.items() if lead < tag_bits]
        # The residue of e f^T + f e^T for each two unit vectors. That of z w^T + w z^T is linear in both z and w.
        units = [[0] * variables for _ in range(variables)]
        for column, row in combinations(range(variables), 2):
            units[row][column] = units[column][row] = basis.get(offsets[row] + column, 0) ^ 1 << offsets[row] + column

        @cache
        def residues(place: int) -> list[int]:
            total = [0] * variables
            for row in ones(parities[place]) if place < len(parities) else ():
                total = list(map(xor, total, units[row]))
            return total

        self._residues = residues

    def subsets(self, first: int, second: int) -> Iterator[int]:
        """They span those for the z that is the sum of the parities at two places."""
        yield from self._for_any_z
        basis, tag_bits = dict[int, int](), self._tag_bits
        for vector in map(xor, self._residues(first), self._residues(second)):
            while (length := vector.bit_length()) in basis:
                vector ^= basis[length]
            if length > tag_bits:
                basis[length] = vector
            elif vector:
                yield vector


def coordinates(vectors: Collection[int], basis: list[int]) -> list[int]:
    """In a `reduced_echelon` basis that spans them."""
    leads = [highest(own) for own in basis]
    return packed_rows(bit_matrix(vectors, max(leads) + 1)[:, leads])


def clifford_of(eighths_on: Mapping[int, int], variables: int) -> tuple[list[int], list[int]]:
    """Phases on parities whose signature vanishes, as quarter turns on each variable, and its CZs with the lower ones.

    A parity is the sum of its bits, less twice the products of two, plus four times the products of three, and so on.
    """
    bits = bit_matrix(eighths_on, variables).astype(np.int64)
    sums = bits.T @ (bits * np.array(list(eighths_on.values()), np.int64)[:, None])
    return (np.diag(sums) // 2 % 4).tolist(), packed_rows((np.tril(sums, -1) // 2 % 2).astype(np.uint8))
