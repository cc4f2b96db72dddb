"""Cuts of a path sum: writing it as a sum of smaller ones, down to stabiliser terms if need be.

A *cut* fixes a parity to 0 and to 1, which fuses every pair of phase terms that differ by it. `best_split` takes the
cut, cat or magic-5 decomposition that looks best one step ahead, by the weights and tiers of Sutcliffe and Kissinger
(arXiv:2403.10964), carried over from spiders to parities. For Clifford+T no split is worse than magic-5, which bounds
the worst case.

`Cuts` repeats that as a method. It holds no tensors, so it wins where a few cuts remove many T gates from a path sum
that is too wide to contract. `SymbolicExpansion` uses cuts to take symbols out of a path sum.
"""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import combinations, starmap
from operator import xor

from zxcut import costs
from zxcut.algebra.decompositions import CATS, MAGIC5, MAGIC_ALPHA, Decomposition
from zxcut.algebra.exponentials import Exponentials
from zxcut.algebra.gf2 import ones
from zxcut.algebra.phase import ZERO_PHASE, from_eighths
from zxcut.algebra.scalar import ONE, Scalar, is_surely_zero
from zxcut.algebra.symbols import Expression
from zxcut.engine.pathsum.path_sum import PathSum
from zxcut.engine.pathsum.reduction import reduce_path_sum
from zxcut.engine.pathsum.weights import Damped, Weight
from zxcut.errors import LimitError
from zxcut.execution.job import Record
from zxcut.execution.stabiliser_sums import Splitter
from zxcut.execution.strategies import CUTS
from zxcut.limits import MAX_TERMS

# For each branch, a scalar and the connected components that it multiplies.
Branches = list[tuple[Scalar, list[PathSum]]]

_FIRST_TIER_TRIED, _SECOND_TIER_TRIED = 6, 2
# The second tier is looked for among the pairs of this many of the heaviest cuts.
_PAIRED_CUTS = 24
_WEIGHT_OF_A_PAIR = 2
# A cut of this weight does as well as a cat, or as magic-5, so that those need not be tried.
_WEIGHT_TO_MATCH_A_CAT, _WEIGHT_TO_MATCH_MAGIC5 = 5, 4
# A guess for scoring: what is left after the next cut takes 2^(this times its T-count) terms.
_EXPECTED_ALPHA = 0.15
# A component this small is scored as if one cut ended it.
_ENDED_BY_ONE_CUT = 4
_ROUNDING_SLACK = 1e-9

# Larger path sums seldom come up twice, so their values are not remembered.
_MAX_REMEMBERED_PHASE_TERMS = 48

# Each level of cuts is a call, and Python limits those.
_MAX_CUT_PHASE_TERMS = 300
# Exponentials. Adding up so many takes as long as a cut, and from the second number on, their growth is extrapolated.
_EXPONENTIALS_PER_CUT, _EXPONENTIALS_THAT_PREDICT = 10, 300


def cut_weights(path_sum: PathSum) -> Counter[int]:
    """For each parity, the T gates that fixing it removes at once.

    That is two for each pair of phase terms that it fuses, one if it is a phase term, and one for each variable that it
    leaves with no neighbours, whose T goes into the scalar.
    """
    weights, singles = _pairs_and_singles(path_sum)
    for parity in weights:
        weights[parity] *= _WEIGHT_OF_A_PAIR
    weights.update(singles)
    return weights


def heaviest_weight(path_sum: PathSum) -> int:
    """The most T gates that one cut removes at once."""
    pairs, singles = _pairs_and_singles(path_sum)
    with_singles = (_WEIGHT_OF_A_PAIR * pairs[parity] + count for parity, count in singles.items())
    return max(_WEIGHT_OF_A_PAIR * max(pairs.values(), default=0), *with_singles)


def _pairs_and_singles(path_sum: PathSum) -> tuple[Counter[int], Counter[int]]:
    phase_terms = list(path_sum.phase_terms)
    pairs, singles = (
        Counter(starmap(xor, combinations(phase_terms[: costs.MAX_PAIRED_PHASE_TERMS], 2))),
        Counter(phase_terms),
    )
    in_gadgets = 0
    for phase_term in phase_terms:
        if phase_term.bit_count() > 1:
            in_gadgets |= phase_term
    singles.update(path_sum.neighbours[variable] for variable in ones(path_sum.live & ~in_gadgets))
    return pairs, singles


def cut(path_sum: PathSum, parity: int) -> Branches:
    """The branches where the parity is 0, and where it is 1."""
    branches = []
    for bit in (0, 1):
        child = path_sum.copy()
        child.constrain(parity | bit)
        reduce_path_sum(child)
        branches.append(child.components())
    return branches


def decompose(path_sum: PathSum, decomposition: Decomposition, legs: Sequence[int]) -> Branches:
    """Replace one T from each of the phase terms `legs` by the terms of a decomposition."""

    def parity_of(chosen: Sequence[int]) -> int:
        return reduce(xor, (legs[leg] for leg in chosen))

    stripped = path_sum.copy()
    for phase_term in legs:
        stripped.add_phase(phase_term, -1)
    branches = []
    for term in decomposition.terms:
        child = stripped.copy()
        child.factor *= term.coefficient
        for chosen, eighths in term.phases:
            child.add_phase(parity_of(chosen), eighths)
        for first, second in term.products:
            child.add_product(legs[first], legs[second])
        for chosen, bit in term.constraints:
            child.constrain(parity_of(chosen) | bit)
        reduce_path_sum(child)
        branches.append(child.components())
    return branches


def best_split(path_sum: PathSum) -> Branches:
    """Make the promising splits of a reduced component, and keep the one that is expected to end in fewest terms."""
    weights = cut_weights(path_sum)
    splits = []
    for parity in _promising_parities(weights):
        split = cut(path_sum, parity)
        if not any(parts for _, parts in split):
            return split
        splits.append(split)
    heaviest = max(weights.values())
    t_terms = [phase_term for phase_term, eighths in path_sum.phase_terms.items() if isinstance(eighths, int)]
    if heaviest < _WEIGHT_TO_MATCH_A_CAT and (cat := _find_cat(path_sum, t_terms)):
        splits.append(decompose(path_sum, CATS[len(cat)], cat))
    if len(t_terms) >= MAGIC5.legs:
        # Magic-5 always meets its alpha, so keeping to splits that do as well bounds the worst case.
        splits = [split for split in splits if _meets_magic_alpha(split, len(path_sum.phase_terms))]
        if not splits or heaviest < _WEIGHT_TO_MATCH_MAGIC5:
            splits.append(decompose(path_sum, MAGIC5, t_terms[: MAGIC5.legs]))
    return min(splits, key=_expected_terms)


def _promising_parities(weights: Counter[int]) -> Iterator[int]:
    """The heaviest cuts, then the second tier: cuts that make two heavy cuts equal."""
    ranked = heapq.nlargest(_PAIRED_CUTS, weights, key=weights.__getitem__)
    first_tier = ranked[:_FIRST_TIER_TRIED]
    yield from first_tier
    heavy = [parity for parity in ranked if weights[parity] > _WEIGHT_OF_A_PAIR]
    second_tier: Counter[int] = Counter()
    for a, b in combinations(heavy, 2):
        second_tier[a ^ b] += min(weights[a], weights[b])
    for parity in first_tier:
        del second_tier[parity]
    yield from (parity for parity, _ in second_tier.most_common(_SECOND_TIER_TRIED))


def _find_cat(path_sum: PathSum, t_terms: list[int]) -> list[int] | None:
    """Six, or else five, T phase terms that sum to zero. Smaller cats are parity cuts already."""
    gadgets = [phase_term for phase_term in t_terms[: costs.MAX_PAIRED_PHASE_TERMS] if phase_term.bit_count() > 1]
    cat_of_five = None
    for group in (*combinations(gadgets, 1), *combinations(gadgets, 2)):
        total = reduce(xor, group)
        if len(group) + total.bit_count() in (5, 6):
            cat = [*group, *(1 << variable for variable in ones(total))]
            if all(isinstance(path_sum.phase_terms[phase_term], int) for phase_term in cat):
                if len(cat) == 6:
                    return cat
                cat_of_five = cat
    return cat_of_five


def _meets_magic_alpha(split: Branches, size: int) -> bool:
    sizes_left = (sum(len(part.phase_terms) for part in parts) for _, parts in split)
    return sum(2 ** (MAGIC_ALPHA * (left - size)) for left in sizes_left) <= 1 + _ROUNDING_SLACK


def _expected_terms(split: Branches) -> float:
    """Components add up, so a split is credited for separating them, and for the next cut that it sets up."""
    total = 0.0
    for _, parts in split:
        if not parts:
            total += 1
        for part in parts:
            size = len(part.phase_terms)
            left_by_next_cut = max(size - heaviest_weight(part), 0) if size > _ENDED_BY_ONE_CUT else 0
            total += costs.power_of_two(1 + _EXPECTED_ALPHA * left_by_next_cut)
    return total


class Cuts(Splitter[PathSum]):
    """The splitter of the method "cuts". Its components are reduced, connected path sums with the scalar 1."""

    method = CUTS

    def split(self, component: PathSum) -> Branches:
        return best_split(component)

    def size(self, component: PathSum) -> int:
        return len(component.phase_terms)

    def split_cost(self, component: PathSum) -> float:
        return costs.split_by_cuts(len(component.phase_terms))

    def record(self, component: PathSum) -> Record:
        return component.record()

    def from_record(self, record: Record) -> PathSum:
        return PathSum.from_record(record)

    def key(self, component: PathSum) -> Hashable | None:
        return component.key() if len(component.phase_terms) <= _MAX_REMEMBERED_PHASE_TERMS else None


class SymbolicExpansion:
    """The value of a path sum with symbols, as a sum of exponentials that equals it at every value of them.

    Most symbols cancel in reduction. Each phase term that still holds one is cut, which moves its weight into the
    scalar, until what is left is an ordinary number for `value_of` to compute. With `exact`, rational angles are cut
    too, and so stay exact.
    """

    def __init__(self, value_of: Callable[[PathSum], Scalar], exact: bool, most_cuts: float) -> None:
        self._value_of, self._exact, self._cuts_left = value_of, exact, most_cuts
        self._known: dict[tuple[object, ...], Exponentials] = {}
        self._cuts_above = 0

    def expand(self, path_sum: PathSum) -> Exponentials:
        """Takes over a reduced path sum. Raises `LimitError` once the cuts run out, or too many terms are foreseen."""
        scalar, phase = path_sum.scalar, from_eighths(path_sum.symbolic_eighths)
        if is_surely_zero(scalar):
            return Exponentials()
        path_sum.factor, path_sum.sqrt2_power, path_sum.eighths, path_sum.symbolic_eighths = ONE, 0, 0, 0
        if (key := path_sum.key()) not in self._known:
            self._known[key] = self._without_scalar(path_sum)
        return self._known[key].times(scalar, phase)

    def _without_scalar(self, path_sum: PathSum) -> Exponentials:
        to_cut = [phase_term for phase_term, weight in path_sum.phase_terms.items() if self._must_be_cut(weight)]
        if not to_cut:
            return Exponentials([(ZERO_PHASE, self._value_of(path_sum))])
        self._cuts_left -= 1
        if self._cuts_left < 0 or len(to_cut) > _MAX_CUT_PHASE_TERMS:
            raise LimitError("too many symbols are left once the two have cancelled as far as they do")
        total = Exponentials()
        for bit in (0, 1):
            branch = path_sum.copy()
            weight = branch.phase_terms.pop(to_cut[0])
            branch.rotate(weight if bit else 0)
            branch.constrain(to_cut[0] | bit)
            reduce_path_sum(branch)
            self._cuts_above += 1
            total += self.expand(branch)
            self._cuts_above -= 1
        self._charge(len(total.terms), len(to_cut))
        return total

    def _charge(self, terms: int, phase_terms: int) -> None:
        """Each cut above is predicted to multiply the terms by as much as each phase term here has done."""
        self._cuts_left -= terms / _EXPONENTIALS_PER_CUT
        if terms >= _EXPONENTIALS_THAT_PREDICT and self._cuts_left < math.inf:
            log2_predicted = math.log2(terms) * (1 + self._cuts_above / phase_terms)
            if log2_predicted > math.log2(MAX_TERMS):
                raise LimitError(
                    f"the symbols left once the two have cancelled would give some 2^{log2_predicted:.0f} terms"
                )

    def _must_be_cut(self, weight: Weight) -> bool:
        eighths = weight.eighths if isinstance(weight, Damped) else weight
        return isinstance(eighths, Expression) or (self._exact and isinstance(eighths, Fraction))
