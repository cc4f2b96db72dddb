"""The search for a cheap rank decomposition: where it starts, and how its effort is shared out.

A first tree comes at once, so that the selector can compare methods before paying for more. Refining it then spends a
share of the predicted cost of the run, a budget that shrinks as the tree improves. A long search keeps several
candidate trees, and drops the worse half after each round: the successive halving of Jamieson and Talwalkar
(arXiv:1502.07943).
"""

import copy
import math
import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import cycle, islice
from typing import NamedTuple

from zxcut import costs
from zxcut.engine.rank_decomposition.local_search import (
    HOT,
    WARM,
    CostedTree,
    LocalSearch,
    Ordering,
    anneal,
    local_search,
    restart,
)
from zxcut.engine.rank_decomposition.orders import (
    elimination_order,
    elimination_tree,
    greedy_order,
    narrow_blocks,
    sparsified,
)
from zxcut.engine.rank_decomposition.slicing import SlicedParity
from zxcut.engine.rank_decomposition.tree import (
    MAX_BLOCK_SIZE,
    Objective,
    RankDecomposition,
    RankedTree,
    blocks_of,
    ghz_fraction_of,
    linear_tree,
)

Start = RankDecomposition | Ordering
SearchCall = Callable[[], tuple[CostedTree, float]]
Spread = Callable[[Sequence[SearchCall], float], list[tuple[CostedTree, float]]]
Watch = Callable[[], None] | None

# With more vertices, one step of local search takes a second. Such a graph is annealed, as is one with this GHZ
# fraction.
_MAX_VERTICES_FOR_LOCAL_SEARCH, _MIN_GHZ_FRACTION = 2500, 0.4
# The GHZ fraction is measured only on a graph of this many vertices, below which local search does better anyway, and
# only where the run costs this many times what the first tree did.
_VERTICES_FOR_GHZ_FRACTION, _FIRST_SEARCHES_FOR_GHZ_FRACTION = 500, 20
# Each round of annealing or of successive halving is this many times as long as all before, until the budget ends it.
_GROWTH_OF_ROUNDS = 3
# A round of annealing that divides the cost by this earns another, whatever the budget.
_GAIN_WORTH_A_ROUND = 10
# A first tree has a higher GHZ fraction than the best ones do, so no more than this is counted on.
_MAX_GHZ_FRACTION = 0.5
# A candidate from elimination starts far behind, so it is tried only where the run costs this many first searches.
_FIRST_SEARCHES_FOR_ELIMINATION = 100
# Up to this mean degree, it may be far ahead, and is tried for the first tree too. Past the second it is of no use.
_MAX_SPARSE_DEGREE, _MAX_DEGREE_ELIMINATED = 8, 24
# Successive halving starts one new candidate tree for every 150 steps of its budget, and has at most 32 of them.
_STEPS_PER_CANDIDATE, _MAX_CANDIDATES = 150, 32
# A search opens with greedy restarts, for this share of its budget or for so many steps, whichever is less.
_OPENING_SHARE, _OPENING_STEPS = 0.5, 12
# The first round of local searches is as if so many steps had gone before it.
_FIRST_STEPS = 6
# A step splits its order at about so many points, and no round takes less than so many steps.
_USUAL_POINTS, _STEPS_OF_A_ROUND = 100, 4
# Annealing keeps two kinds of candidate, and gives up the second once it costs this many times the first.
_LAGGING_FACTOR = 3
# The temperatures from which a local search cools: in successive halving, and when the search is short.
_TEMPERATURE, _GENTLE_TEMPERATURE = 0.4, 0.1


class SearchBudget(NamedTuple):
    """How many operations a search may spend in all: `effort` of the predicted cost of the run, and at most `most`.

    If there is a `watch`, it is called after each round of the search.
    """

    effort: Callable[[float], float]
    most: float = math.inf
    watch: Watch = None

    def for_run(self, cost: float) -> float:
        return min(self.effort(cost), self.most)

    def capped(self, most: float) -> "SearchBudget":
        return self._replace(most=min(self.most, most))


class TreeSearch:
    """The best rank decomposition found so far for a graph, and the operations `spent` on finding it.

    Making one finds a first tree, and `refine` improves that within a budget. `spread` runs several local searches of a
    given effort each, on up to `workers` at once, and returns their answers in order. The tree depends on the graph,
    the objective, the budgets and the number of workers alone, not on the clock or on where the searches ran.
    """

    def __init__(self, adjacency: Sequence[int], objective: Objective, spread: Spread, workers: int = 1) -> None:
        self.adjacency, self.objective, self.spent = adjacency, objective, 0.0
        self._spread, self._workers = spread, workers
        self._rows, self._last_seed = adjacency, 0  # the rows may be those of a sparser graph with the same ranks
        self._anneals, self._is_prepared = len(adjacency) > _MAX_VERTICES_FOR_LOCAL_SEARCH, False
        self._best = self._first_tree()

    @property
    def cost(self) -> float:
        return self._best.cost

    @property
    def tree(self) -> RankDecomposition:
        return self._best.tree

    def ranked(self) -> RankedTree:
        return RankedTree.of(self.adjacency, self.tree, self.objective)

    def resume(self, tree: RankDecomposition, spent: float, budget: SearchBudget) -> None:
        """Go on from where a search of the same graph had come."""
        self._prepare(budget)
        self._best, self.spent = min(self._best, self._costed(tree)), max(self.spent, spent)
        self._last_seed = int(spent)

    def allow_for_bits(self, bits_per_vertex: float) -> None:
        self.objective = replace(self.objective, bits_per_vertex=bits_per_vertex)
        self._best = self._costed(self.tree)

    def refine(self, budget: SearchBudget) -> None:
        """Improve the tree until the budget for a run of its cost is spent."""
        if len(self._rows) <= MAX_BLOCK_SIZE or not (self._anneals or self._is_worth_a_round(budget)):
            return
        self._prepare(budget)
        if self._anneals:
            self._anneal_in_rounds(budget)
        else:
            self._search_locally_in_rounds(budget)

    def sliced(self, choice: SlicedParity, effort: float, width: int) -> "TreeSearch":
        """A search of what a slice leaves, from the best tree, that shuns tensors over a width."""
        smaller = copy.copy(self)
        smaller.adjacency, tree = choice.applied(self.adjacency, self.tree)
        smaller._rows = smaller.adjacency  # slicing does not commute with sparsification
        smaller.objective = replace(self.objective, width=width, penalty=costs.PENALTY_WHILE_SLICING)
        smaller._best = CostedTree(math.inf, tree)
        if self._anneals:
            smaller._best = smaller._costed(tree)
            smaller._anneal([tree] * self._least_candidates, WARM, effort / 2, None)
        elif len(tree) > 1:
            smaller._search_locally([tree] * self._least_candidates, _GENTLE_TEMPERATURE, effort / 2, None)
        return smaller

    def _first_tree(self) -> CostedTree:
        # In a circuit, the order of time has a rank of at most the number of qubits.
        in_time_order = range(len(self._rows))
        if len(in_time_order) <= MAX_BLOCK_SIZE:
            return CostedTree(costs.BLOCK_OVERHEAD, (tuple(in_time_order),))
        if self._anneals:
            return self._first_tree_of_many()
        if len(in_time_order) <= costs.UNSEARCHED_VERTICES:
            count = math.ceil(len(in_time_order) / MAX_BLOCK_SIZE)
            plain = self._costed(linear_tree(blocks_of(in_time_order, math.ceil(len(in_time_order) / count))))
            if plain.cost < count * (costs.BLOCK_OVERHEAD + costs.MERGE_OVERHEAD) + costs.SMALLEST_PROBLEM:
                self.spent = plain.cost  # as much as any search of it could be worth
                return plain
        searcher = LocalSearch(self._rows, self.objective, seed=0)
        best = searcher.start(greedy_order)
        if best.cost > _STEPS_OF_A_ROUND * searcher.spent:
            best = min(best, searcher.best_tree(blocks_of(in_time_order)))
        if self._degree <= _MAX_SPARSE_DEGREE and best.cost > _FIRST_SEARCHES_FOR_ELIMINATION * searcher.spent:
            best = min(best, searcher.start(elimination_order))
        self.spent = searcher.spent
        return best

    def _first_tree_of_many(self) -> CostedTree:
        """With no table of all intervals, which would be too large. A way is tried if enough is left to gain."""
        rows, rng = self._rows, random.Random(0)
        ways: list[Callable[[], RankDecomposition]] = [
            lambda: linear_tree(blocks_of(range(len(rows)))),
            lambda: linear_tree(blocks_of(greedy_order(rows, rng))),
        ]
        if self._degree <= _MAX_SPARSE_DEGREE:
            ways.insert(0, lambda: elimination_tree(rows, rng))
        best = self._costed(ways[0]())
        for way in ways[1:]:
            if costs.first_order(len(rows)) < costs.SEARCH_SHARE_IF_SHORT * best.cost:
                self.spent += costs.first_order(len(rows))
                best = min(best, self._costed(way()))
        return best

    @property
    def _degree(self) -> float:
        return sum(row.bit_count() for row in self._rows) / len(self._rows)

    @property
    def _step_cost(self) -> float:
        return costs.tree_of_intervals(len(self._rows), min(len(self._rows), _USUAL_POINTS))

    def _left(self, budget: SearchBudget) -> float:
        return budget.for_run(self.cost) - self.spent

    def _is_worth_a_round(self, budget: SearchBudget) -> bool:
        """Whether the budget covers the shortest of rounds."""
        return self._left(budget) > _STEPS_OF_A_ROUND * self._step_cost

    @property
    def _least_candidates(self) -> int:
        return min(max(self._workers, 2), _MAX_CANDIDATES)

    def _prepare(self, budget: SearchBudget) -> None:
        """Choose between local search and annealing, and sparsify the graph for local searches."""
        if self._is_prepared:
            return
        self._is_prepared, is_expensive = True, self.cost > _FIRST_SEARCHES_FOR_GHZ_FRACTION * self.spent
        may_have_ghz_triples = self._anneals or (is_expensive and len(self._rows) > _VERTICES_FOR_GHZ_FRACTION)
        if may_have_ghz_triples and (ghz_fraction := ghz_fraction_of(self._rows, self.tree)) >= _MIN_GHZ_FRACTION:
            self.objective = replace(self.objective, ghz_fraction=min(ghz_fraction, _MAX_GHZ_FRACTION))
            self._anneals = True
            self._best = self._costed(self.tree)
        sparsification = costs.sparsification(sum(row.bit_count() ** 2 for row in self._rows))
        if not self._anneals and sparsification < costs.SPARSIFICATION_SHARE * budget.for_run(self.cost):
            self._rows = sparsified(self._rows)
            self.spent += sparsification

    def _anneal_in_rounds(self, budget: SearchBudget) -> None:
        """A short round comes first, since the budget is known only once the cost is."""
        shortest = effort = costs.first_annealing(len(self._rows))
        if self._left(budget) < effort:
            return
        starts = [linear_tree(narrow_blocks(self._rows)), self.tree]
        while effort >= shortest:
            before = self.cost
            candidates = self._anneal(
                [starts[number % 2] for number in range(self._least_candidates)], HOT, effort, budget.watch
            )
            # The second kind of candidate has the blocks of the first tree, which mostly do worse in the end.
            first, second = min(candidates[::2]), min(candidates[1::2])
            starts = [first.tree, (second if _LAGGING_FACTOR * second.cost < first.cost else first).tree]
            effort *= _GROWTH_OF_ROUNDS
            if self.cost * _GAIN_WORTH_A_ROUND > before:
                effort = min(effort, self._left(budget) / 2)

    def _search_locally_in_rounds(self, budget: SearchBudget) -> None:
        """Restarts gain the most for the least, so they come first. Only a long search can afford to keep rivals."""
        step = self._step_cost
        if self._is_worth_a_round(budget) and self._last_seed == 0:
            effort = min(_OPENING_SHARE * self._left(budget), _OPENING_STEPS * step)
            self._side_by_side(
                [partial(restart, self._rows, self.objective)] * self._least_candidates, effort / 2, budget.watch
            )
        while self._is_worth_a_round(budget):
            left = self._left(budget)
            if left > _STEPS_PER_CANDIDATE * step:
                self._successive_halving(budget)
            else:
                effort = min(left, max(self.spent, _FIRST_STEPS * step))
                self._search_locally(
                    [self.tree] * self._least_candidates, _GENTLE_TEMPERATURE, effort / 2, budget.watch
                )

    def _successive_halving(self, budget: SearchBudget) -> None:
        """Improve the best tree and some fresh candidates by local search, and drop the worse half after each round.

        Candidates from greedy orders start far better, but those from elimination often end better on graphs with a
        geometry.
        """
        step = self._step_cost
        longest = _MAX_CANDIDATES * _STEPS_PER_CANDIDATE * step  # so that a round is never long to wait for, or to lose
        effort = min(self._left(budget), _GROWTH_OF_ROUNDS * max(self.spent, _FIRST_STEPS * step), longest)
        fresh = min(int(effort / (_STEPS_PER_CANDIDATE * step)), _MAX_CANDIDATES - 1)
        can_catch_up = self.cost > _FIRST_SEARCHES_FOR_ELIMINATION * step and self._degree <= _MAX_DEGREE_ELIMINATED
        orderings: list[Start] = [elimination_order if can_catch_up else greedy_order, greedy_order]
        starts = [self.tree, *islice(cycle(orderings), max(fresh, self._least_candidates - 1))]
        rounds = len(starts).bit_length()
        for _ in range(rounds):
            each = min(effort / rounds, self._left(budget)) / (len(starts) * 2 / self._least_candidates)
            candidates = sorted(self._search_locally(starts, _TEMPERATURE, each, budget.watch))
            if not self._is_worth_a_round(budget):
                return
            better = [candidate.tree for candidate in candidates[: (len(candidates) + 1) // 2]]
            starts = [*islice(cycle(better), max(len(better), self._least_candidates))]

    def _costed(self, tree: RankDecomposition) -> CostedTree:
        return CostedTree(RankedTree.of(self._rows, tree, self.objective).operations, tree)

    def _search_locally(
        self, starts: Sequence[Start], temperature: float, effort: float, watch: Watch
    ) -> list[CostedTree]:
        return self._side_by_side(
            [partial(local_search, self._rows, self.objective, own, temperature) for own in starts], effort, watch
        )

    def _anneal(
        self, starts: Sequence[RankDecomposition], temperature: float, effort: float, watch: Watch
    ) -> list[CostedTree]:
        return self._side_by_side(
            [partial(anneal, self._rows, self.objective, own, temperature) for own in starts], effort, watch
        )

    def _side_by_side(
        self, searches: Sequence[Callable[[float, int], tuple[CostedTree, float]]], effort: float, watch: Watch
    ) -> list[CostedTree]:
        """Each search takes the effort and a seed. With more than two workers, only the effort of two is counted."""
        calls = [partial(search, effort, seed) for seed, search in enumerate(searches, self._last_seed + 1)]
        self._last_seed += len(calls)
        candidates = []
        for start in range(0, len(calls), self._least_candidates):
            answers = self._spread(calls[start : start + self._least_candidates], effort)
            candidates += [candidate for candidate, _ in answers]
            self.spent += sum(spent for _, spent in answers) * 2 / self._least_candidates
            self._best = min(self._best, *candidates)
            if watch is not None:
                watch()
        return candidates
