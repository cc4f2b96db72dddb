"""The product so far of b's blocks and the inverses of a's, held as a tensor product of small dense factors.

Each factor is a *cluster*: a map from some wires of a to some wires of b. It is a partial isometry, up to rounding, so
its operator norm is 1. The leg for b's wire w is numbered w, and that for a's is ~w.
"""

import heapq
import itertools
import math
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from zxcut import costs
from zxcut.algebra.rounding import ROUNDOFF
from zxcut.circuit.matrices import Matrix
from zxcut.equivalence.cancellation.blocks import GATE_ERROR, GateBlock, distance_between

# A factor whose remainder is below this, in Frobenius norm, is peeled at once. Compilers round about this much.
NOISE = 1e-7
# Purity is a sum of squares, so it cannot tell a smaller remainder than the root of this from none.
_PURITY_NOISE = 1e-13

# Two wires of each circuit may be merged at any time, as each pair of matching blocks needs that.
_ORDINARY_LEGS = 4


class Cluster:
    """One dense factor of the running product, from some wires of a to some wires of b.

    `tensor` has an axis for each of the `legs`. The map has the rank 2^free; its other legs began as states.
    """

    __slots__ = ("free", "legs", "tensor")

    def __init__(self, legs: tuple[int, ...], tensor: Matrix, free: int) -> None:
        self.legs, self.tensor, self.free = legs, tensor.reshape((2,) * len(legs)), free

    @property
    def is_simple(self) -> bool:
        """Whether it is a state of one wire, or joins one wire of a to one of b."""
        return len(self.legs) == 1 or (len(self.legs) == 2 and self.free == 1)

    @property
    def rounding(self) -> float:
        """A bound on what a product and a peeling add to its error."""
        return 8 * ROUNDOFF * self.tensor.size

    def rows_on(self, first: Sequence[int]) -> tuple[Matrix, tuple[int, ...]]:
        """The tensor with a row for each setting of these legs, and the legs that are left for its columns."""
        legs = self.legs
        others = tuple([leg for leg in legs if leg not in first])
        order = [legs.index(leg) for leg in (*first, *others)]
        return self.tensor.transpose(order).reshape(1 << len(first), -1), others

    def after(self, matrix: Matrix, legs: Sequence[int], renamed: Sequence[int] | None = None) -> "Cluster":
        """With a matrix applied to some legs of one side. That of a gate of a acts as its inverse, from the right."""
        rows, others = self.rows_on(legs)
        return Cluster((*(renamed or legs), *others), (matrix.conj() if legs[0] < 0 else matrix).dot(rows), self.free)

    def operator(self) -> tuple[Matrix, list[int], list[int]]:
        """The map as a matrix, with the legs of its rows, which are b's, and those of its columns."""
        of_b, of_a = sorted(leg for leg in self.legs if leg >= 0), sorted(leg for leg in self.legs if leg < 0)
        return self.rows_on([*of_b, *of_a])[0].reshape(1 << len(of_b), -1), of_b, of_a


class Factorisation(NamedTuple):
    """A cluster as a product of two. What is left over has the operator norm `worst`, and `mean` over the inputs."""

    factor: Cluster
    rest: Cluster
    worst: float
    mean: float


def merged(clusters: Sequence[Cluster]) -> Cluster:
    """The tensor product of some clusters."""
    whole = clusters[0]
    for cluster in clusters[1:]:
        whole = Cluster(
            whole.legs + cluster.legs, np.multiply.outer(whole.tensor, cluster.tensor), whole.free + cluster.free
        )
    return whole


def peeled(cluster: Cluster, touched: Sequence[int]) -> tuple[list[Cluster], float]:
    """The simple factors that a block on the `touched` legs has set free, with the rest; and the error of that."""
    parts, error = [], 0.0
    for leg in touched:
        if cluster.is_simple:
            break
        for legs in _candidates(cluster, leg):
            factorisation = _factorisation(cluster, legs, NOISE)
            if factorisation is not None and factorisation.worst <= NOISE:
                parts.append(factorisation.factor)
                cluster, error = factorisation.rest, error + factorisation.worst
                break
    return [*parts, cluster], error


def nearest_factorisation(cluster: Cluster, most: float) -> Factorisation | None:
    """The simple factor that leaves least over, if that is no more than `most` on any input."""
    candidates = {tuple(sorted(legs)) for leg in cluster.legs for legs in _candidates(cluster, leg)}
    factorisations = filter(None, (_factorisation(cluster, legs, most) for legs in sorted(candidates)))
    rough = min(factorisations, key=lambda factorisation: factorisation.mean, default=None)
    if rough is None:
        return None
    factor, rest = _nearest_isometry(rough.factor), _nearest_isometry(rough.rest)
    whole = cluster.operator()[0]
    left_over = whole - merged([factor, rest]).operator()[0]
    worst = float(np.linalg.norm(left_over, 2))
    return (
        Factorisation(factor, rest, worst, float(np.linalg.norm(left_over) / np.linalg.norm(whole)))
        if worst <= most
        else None
    )


def _candidates(cluster: Cluster, leg: int) -> Iterator[tuple[int, ...]]:
    """The legs of each simple factor that would hold this one."""
    if len(cluster.legs) > 2 * cluster.free:
        yield (leg,)
    if cluster.free:
        yield from ((leg, other) for other in cluster.legs if (other < 0) != (leg < 0))


def _factorisation(cluster: Cluster, legs: tuple[int, ...], most: float) -> Factorisation | None:
    """The best product, unless the purity of these legs shows that it leaves over more than `most` on average."""
    rows, others = cluster.rows_on(legs)
    gram = rows.dot(rows.conj().T)
    diagonal = gram.diagonal().real.tolist()
    weight = sum(diagonal)
    if 1 - np.vdot(gram, gram).real / weight**2 > 2 * most**2 + _PURITY_NOISE:
        return None
    factor = gram.dot(gram[:, diagonal.index(max(diagonal))])  # two steps of the power method
    factor *= math.sqrt(len(legs) / np.vdot(factor, factor).real)  # the norm of a state, or of a unitary
    if len(legs) == 2 and abs(factor[0] * factor[3] - factor[1] * factor[2]) < 1 / 2:
        return None  # two states, and no unitary
    rest = factor.conj().dot(rows) / len(legs)
    left_over = rows - factor[:, None] * rest
    norm = math.sqrt(np.vdot(left_over, left_over).real)
    free = len(legs) - 1
    return Factorisation(
        Cluster(legs, factor, free), Cluster(others, rest, cluster.free - free), norm, norm / math.sqrt(weight)
    )


def _nearest_isometry(cluster: Cluster) -> Cluster:
    matrix, of_b, of_a = cluster.operator()
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    rank = 1 << cluster.free
    return Cluster((*of_b, *of_a), left[:, :rank] @ right[:rank], cluster.free)


@dataclass(slots=True, eq=False)
class Move:
    """Applying the blocks `numbers`, or dropping what a factorisation leaves over.

    It turns some clusters into others.
    """

    taken: list[Cluster]
    made: list[Cluster]
    error: float
    numbers: tuple[int, ...] = ()
    factorisation: Factorisation | None = None
    is_kept: bool = True


@dataclass
class RunningProduct:
    """One circuit being undone with the other from one end, block by block.

    The product starts as the identity between partner wires. The next block is always the one that leaves the clusters
    smallest, and simple factors are split off as they appear. Where no block fits, the moves that did not come to
    simple clusters are taken back.

    `blocks` are those of a, and then from `first_of_b` on those of b. `clusters` has the cluster of each leg. No
    cluster gets more than `most_legs`, and no truncation is larger than `most_dropped`.
    """

    blocks: list[GateBlock]
    first_of_b: int
    clusters: dict[int, Cluster]
    most_legs: int
    most_dropped: float
    moves: list[Move] = field(default_factory=list)
    operations: float = 0.0

    def __post_init__(self) -> None:
        self._legs = [tuple([~wire for wire in block.wires]) for block in self.blocks[: self.first_of_b]]
        self._legs += [block.wires for block in self.blocks[self.first_of_b :]]
        self._queues = defaultdict[int, deque[int]](deque)
        for number, legs in enumerate(self._legs):
            for leg in legs:
                self._queues[leg].append(number)
        # The legs that a block would leave in one cluster, how far on in its circuit it is, and its number.
        self._ready: list[tuple[int, float, int]] = []
        self._tie_breaks = itertools.count()
        self._untested: list[Cluster] = []
        self._droppable: list[tuple[float, int, Cluster, Factorisation]] = []

    def run(self, budget: float) -> None:
        """Go as far as possible within some operations, and end with simple clusters."""
        self._offer(list(self._queues))
        while self.operations < budget:
            is_stuck = not self._ready or self._ready[0][0] > _ORDINARY_LEGS
            if is_stuck and self._drop_smallest():
                continue
            if not self._ready:
                break
            legs, _, number = heapq.heappop(self._ready)
            if self._is_first(number) and self._legs_after(number) == legs:  # otherwise the entry is stale
                self._apply(number)
        self._take_back_unfinished()

    def _is_first(self, number: int) -> bool:
        for leg in self._legs[number]:
            queue = self._queues[leg]
            if not queue or queue[0] != number:
                return False
        return True

    def _is_too_wide(self, number: int) -> bool:
        return 2 * len(self._legs[number]) > self.most_legs

    def _clusters_on(self, legs: Iterable[int]) -> list[Cluster]:
        return list(dict.fromkeys([self.clusters[leg] for leg in legs]))

    def _legs_after(self, number: int) -> int:
        """The legs of the cluster that a block would make by merging others, or 0 if it merges none."""
        clusters = self._clusters_on(self._legs[number])
        if len(clusters) == 1 or self.blocks[number].factors is not None or self._is_too_wide(number):
            return 0
        return sum([len(cluster.legs) for cluster in clusters])

    def _offer(self, legs: Iterable[int]) -> None:
        """List the blocks that are next on these legs, and fit."""
        for number in {queue[0] for leg in legs if (queue := self._queues[leg])}:
            if self._is_first(number) and (count := self._legs_after(number)) <= self.most_legs:
                heapq.heappush(self._ready, (count, self._progress(number), number))

    def _progress(self, number: int) -> float:
        if number < self.first_of_b:
            return number / self.first_of_b
        return (number - self.first_of_b) / (len(self.blocks) - self.first_of_b)

    def _apply(self, number: int) -> None:
        block, legs = self.blocks[number], self._legs[number]
        taken = self._clusters_on(legs)
        if self._is_too_wide(number):
            self._cancel_wide(number, taken)
            return
        if block.factors is not None and len(taken) == 2:
            first, second, swaps = block.factors
            renamed = legs[::-1] if swaps else legs
            made = [taken[0].after(first, legs[:1], renamed[:1]), taken[1].after(second, legs[1:], renamed[1:])]
            rounding, error = made[0].rounding + made[1].rounding, 0.0
        else:
            matrix = block.matrix if block.wide is None else block.wide.matrix()
            assert matrix is not None
            whole = merged(taken).after(matrix, legs)
            # One block cannot undo itself, and one wire's gate frees nothing.
            is_new_pair = len(taken) == len(legs) == whole.free == 2 and len(whole.legs) == _ORDINARY_LEGS
            made, error = ([whole], 0.0) if is_new_pair or len(legs) == 1 else peeled(whole, legs)
            rounding = whole.rounding
        self._record(Move(taken, made, block.error + rounding + error, (number,)))

    def _cancel_wide(self, number: int, taken: list[Cluster]) -> None:
        """A wide gate goes only together with its counterpart, and then leaves the clusters as they are."""
        legs = self._legs[number]
        if not all(cluster.is_simple and cluster.free for cluster in taken):
            return
        partners = [next(own for own in cluster.legs if own != leg) for cluster, leg in zip(taken, legs, strict=True)]
        counterpart = next(iter(self._queues[partners[0]]), None)
        if counterpart is None or set(self._legs[counterpart]) != set(partners) or not self._is_first(counterpart):
            return
        terms, counterpart_terms = (
            wide.terms() if (wide := self.blocks[own].wide) else None for own in (number, counterpart)
        )
        if terms is None or counterpart_terms is None:
            return
        term_on, carried = dict(zip(self._legs[counterpart], counterpart_terms, strict=True)), []
        for cluster, leg, term in zip(taken, legs, terms, strict=True):
            across = cluster.operator()[0] if leg < 0 else cluster.operator()[0].conj().T
            carried.append(across @ term @ across.conj().T)
        error = distance_between(carried, [term_on[partner] for partner in partners])
        self.operations += len(legs) * costs.cancellation_move(2)
        if error < NOISE:
            made = [Cluster(cluster.legs, cluster.tensor, cluster.free) for cluster in taken]
            self._record(Move(taken, made, error + len(legs) * GATE_ERROR, (number, counterpart)))

    def _record(self, move: Move) -> None:
        self.moves.append(move)
        for number in move.numbers:
            for leg in self._legs[number]:
                self._queues[leg].popleft()
        for cluster in move.taken:
            if not cluster.is_simple:
                del cluster.tensor  # it can be large, and taking moves back never stops at it
        for cluster in move.made:
            for leg in cluster.legs:
                self.clusters[leg] = cluster
            if not cluster.is_simple:
                self._untested.append(cluster)
        legs = [leg for cluster in move.made for leg in cluster.legs]
        self.operations += costs.cancellation_move(max(len(cluster.legs) for cluster in move.taken + move.made))
        self._offer(legs)

    def _is_live(self, cluster: Cluster) -> bool:
        return self.clusters[cluster.legs[0]] is cluster

    def _drop_smallest(self) -> bool:
        """Split the cluster that is nearest to a product. A small gate may yet be matched, so this is put off."""
        for cluster in filter(self._is_live, self._untested):
            self.operations += costs.cancellation_move(len(cluster.legs)) * len(cluster.legs) / 2
            if factorisation := nearest_factorisation(cluster, self.most_dropped):
                heapq.heappush(self._droppable, (factorisation.worst, next(self._tie_breaks), cluster, factorisation))
        self._untested.clear()
        while self._droppable:
            _, _, cluster, factorisation = heapq.heappop(self._droppable)
            if self._is_live(cluster):
                move = Move(
                    [cluster], [factorisation.factor, factorisation.rest], cluster.rounding, factorisation=factorisation
                )
                self._record(move)
                return True
        return False

    def _take_back_unfinished(self) -> None:
        """A move goes if it made a cluster that is not simple and that no kept move takes, or if it follows one."""
        unfinished = [cluster for cluster in set(self.clusters.values()) if not cluster.is_simple]
        if not unfinished:
            return
        maker = {cluster: move for move in self.moves for cluster in move.made}
        taker = {cluster: move for move in self.moves for cluster in move.taken}
        doomed = [maker[cluster] for cluster in unfinished]
        while doomed:
            move = doomed.pop()
            if move.is_kept:
                move.is_kept = False
                doomed += [taker[cluster] for cluster in move.made if cluster in taker]
                doomed += [maker[cluster] for cluster in move.taken if not cluster.is_simple]
        for move in reversed(self.moves):
            if not move.is_kept:
                self.clusters.update((leg, cluster) for cluster in move.taken for leg in cluster.legs)
        self.moves = [move for move in self.moves if move.is_kept]
