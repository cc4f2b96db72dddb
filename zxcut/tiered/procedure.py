"""The cutting procedure of Sutcliffe and Kissinger (arXiv:2403.10964, section 3.4).

In graph-like form, the target end of some fused CNOTs is a *parity spider*: a Pauli spider, which fixes the parity of
its neighbours. Any two of those would fuse if the other k were cut, so the k are their *blockers*, and share the weight
of the pair. Nothing here needs to know which two lie on a qubit's wire.
"""

import functools
import math
import numbers
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeVar

from zxcut.algebra.decompositions import BSS_ALPHA
from zxcut.algebra.phase import is_clifford
from zxcut.algebra.rounding import log2_sum
from zxcut.calculus.adjacency_matrix import fast_copy
from zxcut.calculus.decomposition import bss_step, stabiliser_leaves
from zxcut.calculus.diagram import Diagram, diagram_of, editor_of
from zxcut.calculus.editing import Editor
from zxcut.calculus.rules.editor_rule import pauli_spiders
from zxcut.calculus.simplification import reduce_graph_like
from zxcut.errors import ZxcutError, quoted
from zxcut.limits import MAX_NESTING
from zxcut.tiered.simplification import Pinned, cut_and_tidy, partly_simplified

Tiers = list[dict[int, Fraction]]
Function = TypeVar("Function")

THRESHOLD = 2
_CERTAIN = Fraction(1)

# Step 7: with this many T gates or fewer, the procedure hands over to BSS.
FEW_T_GATES = 2
# Trying a cut costs two reductions. More than these find little better, and a diagram with more T gates is out of
# reach.
_CUTS_TRIED, _MAX_T_GATES_FOR_TRYING = 8, 400
# The branches at one depth mostly differ by Pauli phases alone, and so have the same weights.
_WEIGHINGS_KEPT = 128


def gamma(weight: Fraction) -> Fraction:
    """How likely a cut of this weight is to be worth making."""
    return _CERTAIN if weight >= THRESHOLD else weight / THRESHOLD


def tier_weights(parity_spiders: Sequence[Collection[int]], t_spiders: Collection[int]) -> Tiers:
    """The positive weights of tier 1, tier 2, and so on. `parity_spiders` gives the neighbours of each parity spider.

    A parity spider counts in the first tier at which it holds a pair apart, and in no later one. Otherwise weight would
    flow back from a blocker to its own children, for ever.
    """
    tiers: Tiers = []
    worth = dict.fromkeys(t_spiders, _CERTAIN)
    partners = set(t_spiders)
    waiting = [neighbours for neighbours in parity_spiders if len(neighbours) > 2]
    while True:
        active, idle = [], []
        for neighbours in waiting:
            paired = [spider for spider in neighbours if spider in partners]
            if len(paired) >= 2 and not worth.keys().isdisjoint(paired):
                active.append((neighbours, paired))
            else:
                idle.append(neighbours)
        weights = _one_tier(active, worth)
        if not weights:
            return tiers
        partners = partners | weights.keys() if tiers else set(weights)
        tiers.append(weights)
        worth, waiting = {spider: gamma(weight) for spider, weight in weights.items()}, idle


def _one_tier(
    parity_spiders: list[tuple[Collection[int], list[int]]], worth: Mapping[int, Fraction]
) -> dict[int, Fraction]:
    """Each blocker gets 1/k of the worth of each child. Where several pairs could fuse, they divide that between them.

    A blocker counts a child once, at its least share. Sums are in integers over one denominator, for speed.
    """
    divisors: dict[int, dict[int, int]] = {}
    for neighbours, paired in parity_spiders:
        children = [spider for spider in paired if spider in worth]
        for blocker in neighbours:
            others = len(paired) - (blocker in paired)
            if others >= 2:
                own = divisors.setdefault(blocker, {})
                divisor = others * (len(neighbours) - 2)  # all but the pair itself are its blockers
                for child in children:
                    if child != blocker and own.get(child, 0) < divisor:
                        own[child] = divisor
    ratios = {child: value.as_integer_ratio() for child, value in worth.items()}
    weights = {}
    for blocker, own in divisors.items():
        if own:
            shares = [(2 * ratios[child][0], ratios[child][1] * divisor) for child, divisor in own.items()]
            common = math.lcm(*(below for _, below in shares))
            weights[blocker] = Fraction(sum(above * (common // below) for above, below in shares), common)
    return weights


def best_by_tier(tiers: Tiers, t_spiders: Collection[int]) -> list[list[int]]:
    """The heaviest spiders of each tier, highest tier first, if they reach the threshold. A T spider gains 1."""
    heaviest: dict[int, Fraction] = {}
    for weights in tiers:
        for spider, weight in weights.items():
            if spider not in heaviest or weight > heaviest[spider]:
                heaviest[spider] = weight
    groups = []
    for weights in reversed(tiers):
        scores = {
            spider: heaviest[spider] + 1 if spider in t_spiders else heaviest[spider] for spider in sorted(weights)
        }
        if (best := max(scores.values())) >= THRESHOLD:
            groups.append([spider for spider, score in scores.items() if score == best])
    return groups


@dataclass(frozen=True)
class Weights:
    """The weights of a diagram's spiders, as `weights` returns them, and as a heuristic is given them.

    Attributes
    ----------
    diagram : Diagram
        The partly simplified copy, whose spiders the other attributes name. It is graph-like. That of a heuristic has
        no attributes but kinds and phases to count on.
    tiers : list of dict of int to Fraction
        `tiers[0]` maps spiders to their positive weights in the first tier, and so on. A first-tier weight is about the
        T gates that cutting the spider removes.
    choice : int or None
        The spider that our own heuristic cuts, or None where BSS takes over at once.

    Examples
    --------
    >>> weighed = zxcut.tiered.weights(zxcut.Circuit(1).add("t", 0).to_diagram())
    >>> weighed.tiers, weighed.choice
    ([], None)
    """

    diagram: Diagram
    tiers: list[dict[int, Fraction]]
    choice: int | None


# A heuristic in place of step 5. It gives the spider to cut, or None to hand over to BSS.
Choose = Callable[[Weights], int | None]


class _LazyWeights(Weights):
    """What a heuristic is given. It pays only for the attributes that it reads."""

    _partial: Editor
    _t_count: int

    def __init__(self, partial: Editor, t_count: int) -> None:
        vars(self).update(_partial=partial, _t_count=t_count)  # the class is frozen

    @cached_property
    def diagram(self) -> Diagram:
        return diagram_of(self._partial)

    @cached_property
    def tiers(self) -> Tiers:
        return _named_tiers(self._partial)

    @cached_property
    def choice(self) -> int | None:
        return None if self.own_cut is None else self._partial.name(self.own_cut.spider)

    @cached_property
    def own_cut(self) -> "Cut | None":
        return next_cut(self._partial, self._t_count)


def as_printed(weights: Weights) -> int | None:
    """Choose a cut by step 5 exactly as the paper has it. Give this as `choose`, to compare with our own choice.

    In the highest tier that has one, it takes the heaviest spider of weight 2 or more, where a T spider gains 1. A tie
    goes to the lowest number.

    Parameters
    ----------
    weights : Weights
        Of the diagram that is to be cut.

    Returns
    -------
    int or None
        The spider, or None if none is heavy enough.

    Raises
    ------
    ZxcutError
        If it is given anything but `Weights`.

    Examples
    --------
    >>> circuit = zxcut.Circuit(3).t(1).cx(0, 1).t(1).t(2).cx(0, 2).t(2)
    >>> zxcut.tiered.as_printed(zxcut.tiered.weights(circuit.to_diagram()))
    4
    """
    if not isinstance(weights, Weights):
        raise ZxcutError(f"as_printed takes what tiered.weights returns, not {quoted(weights)}")
    weighted = {spider for tier in weights.tiers for spider in tier}
    groups = best_by_tier(weights.tiers, {own for own in weighted if not is_clifford(weights.diagram.phase(own))})
    return groups[0][0] if groups else None


@dataclass(frozen=True)
class CutTree:
    """A node of the tree of cuts, as `cut_tree` returns it.

    Attributes
    ----------
    t_count : int
        The T-count here, after full reduction.
    spider : int or None
        The spider that is cut, or None at a leaf, where BSS takes over.
    tier : int
        The highest tier in which that spider has weight, from 1; or 0 if it has none, and at a leaf.
    weight : Fraction
        Its greatest weight in any tier.
    children : tuple of CutTree
        The two branches. There are none at a leaf, or where the tree was cut off at a depth.

    Examples
    --------
    >>> zxcut.tiered.cut_tree(zxcut.Circuit(1).add("t", 0).to_diagram())
    CutTree(t_count=1, spider=None, tier=0, weight=Fraction(0, 1), children=())
    """

    t_count: int
    spider: int | None = None
    tier: int = 0
    weight: Fraction = Fraction(0)
    children: tuple["CutTree", ...] = ()


class Simplified:
    """One diagram, fully reduced and partly simplified. Each is made when it is first asked for, and many never are."""

    def __init__(self, reduce_fully: Callable[[], Editor], simplify_partly: Callable[[], Editor]) -> None:
        self._reduce_fully, self._simplify_partly = reduce_fully, simplify_partly

    @cached_property
    def reduced(self) -> Editor:
        return self._reduce_fully()

    @cached_property
    def partial(self) -> Editor:
        return self._simplify_partly()

    @cached_property
    def t_count(self) -> int:
        return self.reduced.t_count()

    @property
    def is_for_bss(self) -> bool:
        """Step 7."""
        return self.t_count <= FEW_T_GATES

    @staticmethod
    def of(partial: Editor) -> "Simplified":
        reduced = partial.copy()
        reduce_graph_like(reduced)
        return Simplified(lambda: reduced, lambda: partial)


class Cut(NamedTuple):
    spider: int
    branches: list[Simplified]


def weights(diagram: Diagram) -> Weights:
    """Simplify a copy in part, weigh its spiders, and choose the first cut: steps 1 to 5 of the paper.

    Parameters
    ----------
    diagram : Diagram
        It is left as it is, and may have open wires.

    Returns
    -------
    Weights
        The copy, its weights and the choice.

    Raises
    ------
    ZxcutError
        If the diagram is not valid. The message names the vertex or edge at fault.

    Examples
    --------
    >>> circuit = zxcut.Circuit(3)
    >>> for target in (1, 2):
    ...     _ = circuit.add("t", target).add("cx", 0, target).add("t", target)
    >>> diagram = circuit.to_diagram()
    >>> weighed = zxcut.tiered.weights(diagram)
    >>> weighed.choice, weighed.tiers
    (4, [{4: Fraction(4, 1)}])
    """
    root = root_of(partial := partly_simplified(diagram))
    cut = _cut_of(root, None)
    return Weights(partial, _named_tiers(root.partial), None if cut is None else root.partial.name(cut.spider))


def cut_tree(diagram: Diagram, depth: int = MAX_NESTING, choose: Choose | None = None) -> CutTree:
    """Follow the procedure, and record the cuts that it makes.

    Parameters
    ----------
    diagram : Diagram
        It is left as it is, and may have open wires.
    depth : int, default 100
        The most cuts on a path from the root, and at most 100. The tree can double with each level.
    choose : callable, optional
        As for `terms`.

    Returns
    -------
    CutTree
        The root.

    Raises
    ------
    ZxcutError
        If the diagram is not valid. The message names the vertex or edge at fault. Also if `depth` is no number.

    Examples
    --------
    >>> circuit = zxcut.Circuit(3)
    >>> for target in (1, 2):
    ...     _ = circuit.add("t", target).add("cx", 0, target).add("t", target)
    >>> diagram = circuit.to_diagram()
    >>> tree = zxcut.tiered.cut_tree(diagram)
    >>> tree.t_count, [child.t_count for child in tree.children]
    (4, [0, 0])
    """
    if not isinstance(depth, numbers.Real):
        raise ZxcutError(f"depth is a number of cuts, not {quoted(depth)}")
    return _subtree(root_of(partly_simplified(diagram)), min(depth, MAX_NESTING), checked_function(choose, "choose"))


def terms(diagram: Diagram, choose: Choose | None = None) -> Iterator[Diagram]:
    """Write a diagram as a sum of stabiliser diagrams, by the procedure's cuts and then BSS.

    Parameters
    ----------
    diagram : Diagram
        It is left as it is, and may have open wires.
    choose : callable, optional
        A heuristic in place of step 5. It is given the `Weights` of each diagram that has over two T gates left, and
        returns one of its spiders to cut, or None to finish that diagram by BSS.

    Yields
    ------
    Diagram
        One term at a time, zero terms included.

    Raises
    ------
    ZxcutError
        If the diagram is not valid, or `choose` returns what is no spider.

    Examples
    --------
    >>> circuit = zxcut.Circuit(3)
    >>> for target in (1, 2):
    ...     _ = circuit.add("t", target).add("cx", 0, target).add("t", target)
    >>> diagram = circuit.to_diagram()
    >>> [term.t_count() for term in zxcut.tiered.terms(diagram)]
    [0, 0]
    """
    partial = partly_simplified(diagram)
    return (diagram_of(term, partial) for term in _terms([root_of(partial)], checked_function(choose, "choose")))


def root_of(partial: Diagram) -> Simplified:
    """Where the procedure starts, from a partly simplified diagram."""
    return Simplified.of(fast_copy(editor_of(partial)))


class Weighing(NamedTuple):
    """`candidates` are the spiders worth trying, the likeliest first, each with its weight above the first tier."""

    tiers: Tiers
    candidates: dict[int, float]


def weigh(partial: Editor) -> Weighing:
    """Steps 2 to 4, afresh. What it returns must not be changed."""
    vertices = partial.vertex_set()
    interior = filter(partial.is_graph_like_at, pauli_spiders(partial, vertices))
    parity_spiders = tuple(tuple(partial.neighbours(parity_spider)) for parity_spider in interior)
    return _weighed(parity_spiders, frozenset(partial.members(partial.non_clifford_among(vertices))))


@functools.lru_cache(_WEIGHINGS_KEPT)
def _weighed(parity_spiders: Sequence[Collection[int]], t_spiders: frozenset[int]) -> Weighing:
    """The paper's choice is the first candidate. The others are the heaviest, by their weights in all tiers."""
    tiers = tier_weights(parity_spiders, t_spiders)
    totals: dict[int, Fraction] = {}
    for tier in tiers:
        for spider, weight in tier.items():
            totals[spider] = totals.get(spider, spider in t_spiders) + weight
    heaviest = sorted((-float(total), spider) for spider, total in totals.items() if total >= THRESHOLD)
    spiders = [*(group[0] for group in best_by_tier(tiers, t_spiders)[:1]), *(spider for _, spider in heaviest)]
    tried = list(dict.fromkeys(spiders))[:_CUTS_TRIED]
    prepared = {spider: float(sum(tier.get(spider, 0) for tier in tiers[1:])) for spider in tried}
    if tried and prepared[tried[0]]:
        prepared[tried[0]] += 1  # so that a close call goes to the paper's choice
    return Weighing(tiers, prepared)


def _named_tiers(partial: Editor) -> Tiers:
    return [{partial.name(spider): weight for spider, weight in tier.items()} for tier in weigh(partial).tiers]


def checked_function(function: Function, role: str) -> Function:
    if function is not None and not callable(function):
        raise ZxcutError(f"{role} must be a function, not {quoted(function)}")
    return function


def chosen_cut(partial: Editor, t_count: int, choose: Choose | None) -> Cut | None:
    """Step 5, by a user's heuristic if there is one."""
    if choose is None:
        return next_cut(partial, t_count)
    if (name := choose(weights := _LazyWeights(partial, t_count))) is None:
        return None
    is_integer = isinstance(name, numbers.Integral) and not isinstance(name, bool)
    spider = next((own for own in partial.spiders() if is_integer and partial.name(own) == name), None)
    if spider is None:
        raise ZxcutError(f"choose returned {quoted(name)}, but must return a spider of weights.diagram, or None")
    neighbours = partial.neighbourhood(spider)
    if neighbours and partial.boundaries_among(neighbours) == neighbours and partial.is_pauli(spider):
        raise ZxcutError(f"choose returned spider {name}, which is on open wires alone, so its terms are no smaller")
    # Our own choice comes with its branches. Using those makes the counts the same as with no heuristic.
    own_cut: Cut | None = vars(weights).get("own_cut")
    if own_cut is not None and own_cut.spider == spider:
        return own_cut
    return Cut(spider, _branches(partial, spider, Pinned(partial, [spider])))


def next_cut(partial: Editor, t_count: int) -> Cut | None:
    """Our step 5: try the candidates, and take the cut that would leave BSS the fewest terms.

    A cut of a higher tier only prepares others, so its weight there counts as T gates that it has removed. That is
    wasted if another cut already leaves none.
    """
    candidates = weigh(partial).candidates
    if not (spiders := list(candidates)[: None if t_count <= _MAX_T_GATES_FOR_TRYING else 1]):
        return None
    pinned = Pinned(partial, spiders)
    cuts = [Cut(spider, _branches(partial, spider, pinned)) for spider in spiders]
    for cut in cuts:
        if not any(branch.t_count for branch in cut.branches):
            return cut

    def log2_terms_left(cut: Cut) -> float:
        return log2_sum(*(BSS_ALPHA * (branch.t_count - candidates[cut.spider]) for branch in cut.branches))

    return min(cuts, key=log2_terms_left)


def _branches(partial: Editor, spider: int, pinned: Pinned) -> list[Simplified]:
    """Step 6."""
    return [
        Simplified(functools.partial(pinned.term, spider, bit), functools.partial(cut_and_tidy, partial, spider, bit))
        for bit in (0, 1)
    ]


def _cut_of(node: Simplified, choose: Choose | None) -> Cut | None:
    return None if node.is_for_bss else chosen_cut(node.partial, node.t_count, choose)


def _terms(pending: list[Simplified], choose: Choose | None) -> Iterator[Editor]:
    while pending:
        node = pending.pop()
        if cut := _cut_of(node, choose):
            pending += reversed(cut.branches)
        else:
            yield from stabiliser_leaves(node.reduced, bss_step)


def _subtree(node: Simplified, depth: int, choose: Choose | None) -> CutTree:
    t_count = node.t_count
    if (cut := _cut_of(node, choose)) is None:
        return CutTree(t_count)
    own = {
        tier: weights[cut.spider] for tier, weights in enumerate(weigh(node.partial).tiers, 1) if cut.spider in weights
    }
    children = tuple(_subtree(branch, depth - 1, choose) for branch in cut.branches) if depth > 0 else ()
    return CutTree(
        t_count, node.partial.name(cut.spider), max(own, default=0), max(own.values(), default=Fraction(0)), children
    )
