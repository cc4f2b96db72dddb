"""The normal form of a merge: bases in which it is a batched matrix product.

Merging tensors T1 and T2 gives out(u) = the sum of T1(x1) T2(x2) (-1)^B(x1, x2) over the pairs with P1 x1 + P2 x2 = u.
Here B is the bilinear form of the edges between them, and P gives the parities that the rest of the graph sees. The two
sides and the rest share a stabiliser state, which up to local Cliffords is only Bell pairs and GHZ triples (Bravyi,
Fattal and Gottesman, arXiv:quant-ph/0504208). Those are the inner, outer and batch axes of a product.

`Coupling` finds such bases. It sorts the directions in (x1, x2) into three kinds:

- hidden: it moves one side only, and the rest does not see it;
- shared: it moves both sides, so that what the rest sees cancels;
- free: it moves one side, in a way that the other side cannot cancel.

An `AxisAssignment` then lays the directions along the axes of the product, in one of two ways that give the same
tensor. The factored one multiplies least, but transforms both operands, by the convolution theorem. The dense one
multiplies more but touches the large tensor less, which usually matters more.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from zxcut import costs
from zxcut.algebra.gf2 import low_bits, split_kernel
from zxcut.engine.tensors.product import Product
from zxcut.engine.tensors.transforms import hadamard_cost

Pairing = Callable[[int, int], int]

# The roles of an axis in the product. The large tensor has the rows, and the small one the columns.
ROW, COLUMN, INNER, BATCH = range(4)
OUTER_ROLE = (ROW, COLUMN)  # by side


class Coupling:
    """Directions are packed as x1 | x2 << shift | B(x1, .) << 2 shift. Lists that come in twos are by side.

    Afterwards B joins only: the `hidden_pairs`; each of `shared` with its `partners`; the `twisted` pairs of `shared`,
    first to second; each of `dangling` with the free direction at the same place in the other side's `anchors`; and
    shared, anchor and free directions among themselves, symmetrically, which phases can absorb.
    """

    def __init__(self, rows: Sequence[Sequence[int]], images: Sequence[int]) -> None:
        """`rows[side][j]` is P of index bit j, and `images[j]` is B(bit j of side 0, .)."""
        self._shift = max(len(rows[0]), len(rows[1]))
        self._index_mask = low_bits(self._shift)
        self.shared, self.free, self.dangling = self._classify(rows, images)
        # Each step below takes directions out of those three, so what stays in `dangling` has met no partner yet.
        self.hidden_pairs = self._pair_hidden()
        self.partners = self._pair_hidden_with_shared()
        self.twisted = self._pair_shared()
        self.anchors: list[list[int]] = [[], []]
        for side in (0, 1):
            pairs = _match(self.dangling[side], self.free[1 - side], self._sign_from(side))
            self.dangling[side] = [direction for direction, _ in pairs]
            self.anchors[1 - side] = [anchor for _, anchor in pairs]

    def sign(self, first: int, second: int) -> int:
        """B(x1 of the first, x2 of the second)."""
        return ((first >> (2 * self._shift)) & (second >> self._shift)).bit_count() & 1

    def index(self, direction: int, side: int) -> int:
        """The direction's x1 or x2."""
        return (direction >> (side * self._shift)) & self._index_mask

    def image(self, direction: int) -> int:
        """B(x1 of the direction, .)."""
        return direction >> (2 * self._shift)

    def _classify(
        self, rows: Sequence[Sequence[int]], images: Sequence[int]
    ) -> tuple[list[int], list[list[int]], list[list[int]]]:
        """The shared, free and hidden directions. While they are sorted, each carries what the rest sees above it."""
        shift = self._shift
        units = [
            [(1 << bit) | (image << (2 * shift)) for bit, image in enumerate(images)],
            [1 << (shift + bit) for bit in range(len(rows[1]))],
        ]
        seen_by_rest = ~low_bits(3 * shift)
        seen, hidden = [], []
        for side in (0, 1):
            tagged = [unit | (row << (3 * shift)) for unit, row in zip(units[side], rows[side], strict=True)]
            independent, kernel = split_kernel(tagged, seen_by_rest)
            seen.append(independent)
            hidden.append(kernel)
        # Side 0 keeps its lowest bits as free directions, so that reading it stays close to sequential.
        independent, shared = split_kernel([*seen[1], *seen[0]], seen_by_rest)
        first_free = independent[len(seen[1]) :]
        independent, _ = split_kernel([*shared, *seen[1]], self._index_mask << shift)
        second_free = independent[len(shared) :]
        free = [[vector & ~seen_by_rest for vector in vectors] for vectors in (first_free, second_free)]
        return shared, free, hidden

    def _part(self, direction: int, side: int) -> int:
        """The direction that moves this side alike, and leaves the other alone."""
        second = direction & (self._index_mask << self._shift)
        return second if side else direction ^ second

    def _sign_from(self, side: int) -> Pairing:
        """B, with the direction of this side as the first argument."""
        return (lambda own, other: self.sign(other, own)) if side else self.sign

    def _twist(self, a: int, b: int) -> int:
        """B(a, b) + B(b, a): the part of B that no phase can absorb."""
        return self.sign(a, b) ^ self.sign(b, a)

    def _pair_hidden(self) -> list[tuple[int, int]]:
        """Dual pairs of a hidden direction from each side, to which all the others are made blind."""
        pairs = _match(self.dangling[0], self.dangling[1], self.sign)
        for first, second in pairs:
            for directions in (self.shared, self.free[0]):
                directions[:] = [other ^ first if self.sign(other, second) else other for other in directions]
            for directions in (self.shared, self.free[1]):
                directions[:] = [other ^ second if self.sign(first, other) else other for other in directions]
        return pairs

    def _pair_hidden_with_shared(self) -> list[dict[int, int]]:
        """For each side, the hidden partner of each shared direction that has one, by position."""
        first_pairs = _match(self.dangling[0], self.shared, self.sign)
        # Those without a partner come first, so that they never take in one that has.
        claimed = [shared for _, shared in first_pairs]
        second_pairs = _match(self.dangling[1], self.shared, self._sign_from(1), reserve=claimed)
        start = len(self.shared)
        self.shared += [shared for _, shared in second_pairs] + claimed
        # The second matching mixed the claimed directions, so the first side's partners are solved for again.
        first_partners = self._first_partners([hidden for hidden, _ in first_pairs], start)
        second_partners = {start + place: hidden for place, (hidden, _) in enumerate(second_pairs)}
        partners = [first_partners, second_partners]
        for side in (0, 1):
            sign, other = self._sign_from(side), 1 - side
            for place, hidden in partners[side].items():
                mirror = self._part(self.shared[place], other)
                self.free[other] = [free ^ mirror if sign(hidden, free) else free for free in self.free[other]]
        for place, hidden in (first_partners | second_partners).items():
            partnered = self.shared[place]
            self.shared = [shared ^ hidden if self._twist(shared, partnered) else shared for shared in self.shared]
        return partners

    def _first_partners(self, pool: list[int], start: int) -> dict[int, int]:
        """Sums of the hidden directions in `pool` that are dual to the shared ones from `start` on, by position."""
        partners: dict[int, int] = {}
        for place, shared in enumerate(self.shared[start:], start):
            found = next((hidden for hidden in pool if self.sign(hidden, shared)), 0)
            if found:
                pool = [hidden ^ found if self.sign(hidden, shared) else hidden for hidden in pool if hidden != found]
                for earlier, hidden in partners.items():
                    if self.sign(hidden, shared):
                        partners[earlier] ^= found
                partners[place] = found
        return partners

    def _pair_shared(self) -> list[tuple[int, int]]:
        """A symplectic basis for the twist on the shared directions without partners, by position."""
        shared, pairs = self.shared, []
        partnered = self.partners[0] | self.partners[1]
        left = [place for place in range(len(shared)) if place not in partnered]
        while left:
            a = left.pop()
            b = next((place for place in left if self._twist(shared[a], shared[place])), None)
            if b is None:
                continue
            left.remove(b)
            for place in left:
                direction = shared[place]
                if self._twist(direction, shared[b]):
                    shared[place] ^= shared[a]
                if self._twist(direction, shared[a]):
                    shared[place] ^= shared[b]
            pairs.append((a, b) if self.sign(shared[a], shared[b]) else (b, a))
        return pairs


def _match(own: list[int], others: list[int], sign: Pairing, reserve: list[int] | None = None) -> list[tuple[int, int]]:
    """Take dual pairs out of two lists, leaving what remains of each blind to the pairs.

    A partner comes from `reserve` only where `others` has none.
    """
    pools = [others] if reserve is None else [others, reserve]
    pairs, unmatched = [], []
    while own:
        direction = own.pop()
        partner = 0
        for pool in pools:
            for place in range(len(pool) - 1, -1, -1):
                if sign(direction, pool[place]):
                    if partner:
                        pool[place] ^= partner
                    else:
                        partner = pool.pop(place)
        if partner:
            own[:] = [other ^ direction if sign(other, partner) else other for other in own]
            pairs.append((direction, partner))
        else:
            unmatched.append(direction)
    own[:] = unmatched
    return pairs


@dataclass
class Coordinate:
    """One bit of a tensor's index: its direction, whether it is Hadamard transformed, and the axes that sum to it."""

    direction: int
    axes: tuple[int, ...]
    transformed: bool = False


@dataclass
class AxisAssignment:
    """The axes of the product, one bit each, and how the two operands and the result are read along them."""

    roles: list[int] = field(default_factory=list)
    sides: tuple[list[Coordinate], list[Coordinate]] = field(default_factory=lambda: ([], []))
    result: list[Coordinate] = field(default_factory=list)
    signs: list[tuple[int, int]] = field(default_factory=list)  # (-1)^(axis * axis), put on the small operand

    def axis(self, role: int) -> int:
        """Add an axis, and return its number."""
        self.roles.append(role)
        return len(self.roles) - 1

    def axes(self, *roles: int) -> list[int]:
        """The axes with these roles, lowest bit first."""
        return [axis for role in roles for axis, own in enumerate(self.roles) if own == role]

    def read(self, side: int, direction: int, *axes: int, transformed: bool = False) -> None:
        """Read one side along a direction, at the sum of these axes."""
        self.sides[side].append(Coordinate(direction, axes, transformed))

    def write(self, direction: int, *axes: int, transformed: bool = False) -> None:
        """Give the result a coordinate along a direction. `axes` are those that change with it."""
        self.result.append(Coordinate(direction, axes, transformed))

    @property
    def product(self) -> Product:
        return Product(*map(self.roles.count, (BATCH, INNER, COLUMN, ROW)))

    @property
    def rough_cost(self) -> float:
        """The operations, as far as they differ between assignments."""
        product = self.product
        cost = product.cost + costs.SPREAD_ENTRY * 2.0 ** (product.batch + product.inner + product.column)
        for coordinates in (*self.sides, self.result):
            if transformed := sum(coordinate.transformed for coordinate in coordinates):
                gathering = costs.GATHER_IN_STRIPS * 2.0 ** len(coordinates)
                cost += costs.HADAMARD_OVERHEAD + hadamard_cost(transformed, len(coordinates)) + gathering
        return cost


def cheaper_assignment(coupling: Coupling) -> AxisAssignment:
    """The dense or the factored assignment of a merge's axes, whichever is predicted to be faster."""
    return min(
        _dense_assignment(coupling), _factored_assignment(coupling), key=lambda assignment: assignment.rough_cost
    )


def _common_assignment(coupling: Coupling) -> AxisAssignment:
    assignment = AxisAssignment()
    for side in (0, 1):
        for direction in coupling.free[side]:
            outer = assignment.axis(OUTER_ROLE[side])
            assignment.read(side, direction, outer)
            assignment.write(direction, outer)
    for large, small in coupling.hidden_pairs:
        inner = assignment.axis(INNER)
        assignment.read(0, large, inner)
        assignment.read(1, small, inner, transformed=True)
    _assign_dangling(assignment, coupling, 1)
    return assignment


def _assign_dangling(assignment: AxisAssignment, coupling: Coupling, side: int) -> None:
    for hidden, anchor in zip(coupling.dangling[side], coupling.anchors[1 - side], strict=True):
        batch = assignment.axis(BATCH)
        assignment.read(side, hidden, batch, transformed=True)
        assignment.read(1 - side, anchor, batch)
        assignment.write(anchor, batch)


def _dense_assignment(coupling: Coupling) -> AxisAssignment:
    """Spread the small tensor into a dense matrix, so that the large one is read once and never transformed."""
    assignment = _common_assignment(coupling)
    for hidden, anchor in zip(coupling.dangling[0], coupling.anchors[1], strict=True):
        inner = assignment.axis(INNER)
        assignment.read(0, hidden, inner)
        column = assignment.axis(COLUMN)
        assignment.read(1, anchor, column)
        assignment.write(anchor, column)
        assignment.signs.append((inner, column))
    axes = [(assignment.axis(INNER), assignment.axis(COLUMN)) for _ in coupling.shared]
    for place, (shared, (inner, column)) in enumerate(zip(coupling.shared, axes, strict=True)):
        assignment.read(0, shared, inner)
        assignment.read(1, shared, inner, column)
        assignment.write(shared, column)
        if place in coupling.partners[0]:
            hidden = assignment.axis(INNER)
            assignment.read(0, coupling.partners[0][place], hidden)
            assignment.signs += [(hidden, inner), (hidden, column)]
        if place in coupling.partners[1]:
            assignment.read(1, coupling.partners[1][place], inner, transformed=True)
    for first, second in coupling.twisted:
        assignment.signs += [(axes[first][0], axis) for axis in axes[second]]
    return assignment


def _factored_assignment(coupling: Coupling) -> AxisAssignment:
    """The fewest multiplications. Along a shared direction the sides are read at s and t, and the result at s + t."""
    assignment = _common_assignment(coupling)
    _assign_dangling(assignment, coupling, 0)
    partnered = coupling.partners[0] | coupling.partners[1]
    twisted = {place for pair in coupling.twisted for place in pair}
    for place in sorted(partnered):
        _assign_partnered(assignment, coupling, place)
    for place, shared in enumerate(coupling.shared):
        if place not in twisted and place not in partnered:
            # A convolution, which the transform makes a pointwise product. Its axes come last, to be the top bits.
            batch = assignment.axis(BATCH)
            assignment.read(0, shared, batch, transformed=True)
            assignment.read(1, shared, batch, transformed=True)
            assignment.write(shared, batch, transformed=True)
    for first, second in coupling.twisted:
        _assign_twisted(assignment, coupling.shared[first], coupling.shared[second])
    return assignment


def _assign_partnered(assignment: AxisAssignment, coupling: Coupling, place: int) -> None:
    """Transformed, a hidden partner is read at the other side's coordinate."""
    shared = coupling.shared[place]
    side = 0 if place in coupling.partners[0] else 1
    has_two_partners = side == 0 and place in coupling.partners[1]
    inner, outer = assignment.axis(INNER), assignment.axis(BATCH if has_two_partners else OUTER_ROLE[side])
    assignment.read(side, shared, inner, outer)
    assignment.read(1 - side, shared, inner)
    assignment.read(side, coupling.partners[side][place], inner, transformed=True)
    if has_two_partners:
        assignment.read(1, coupling.partners[1][place], inner, outer, transformed=True)
    assignment.write(shared, outer)


def _assign_twisted(assignment: AxisAssignment, first: int, second: int) -> None:
    """A product of 2 x 2 matrices, written in the Pauli basis."""
    inner, row, column = assignment.axis(INNER), assignment.axis(ROW), assignment.axis(COLUMN)
    assignment.read(0, first, inner, transformed=True)
    assignment.read(0, second, inner, row)
    assignment.read(1, first, column, transformed=True)
    assignment.read(1, second, inner, column)
    assignment.write(first, row, column, transformed=True)
    assignment.write(second, row)
