"""The cutting procedure of Sutcliffe and Kissinger (arXiv:2403.10964, section 3.4).

In graph-like form, the target end of some fused CNOTs is a *parity spider*: a Pauli spider, which fixes the parity of
its neighbours. Any two of those would fuse if the other k were cut, so the k are their *blockers*, and share the weight
of the pair. Nothing here needs to know which two lie on a qubit's wire.
"""

import functools
import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from zxcut import costs
from zxcut.algebra.decompositions import BSS_ALPHA
from zxcut.calculus.adjacency_matrix import fast_copy
from zxcut.calculus.decomposition import bss_step, stabiliser_leaves
from zxcut.calculus.diagram import Diagram, diagram_of, editor_of
from zxcut.calculus.editing import Editor
from zxcut.calculus.rules.editor_rule import pauli_spiders
from zxcut.calculus.simplification import reduce_graph_like
from zxcut.limits import MAX_NESTING
from zxcut.tiered.simplification import Pinned, cut_and_tidy, partly_simplified

Tiers = list[dict[int, Fraction]]

THRESHOLD = 2
_CERTAIN = Fraction(1)

# Step 7: with this many T gates or fewer, the procedure hands over to BSS.
FEW_T_GATES = 2
# Trying a tie costs two reductions, which on a large diagram is more than it saves.
_TIES_TRIED, _MAX_T_GATES_FOR_TIES = 4, 100
# One cut seldom removes more T gates than this, so above it none is tried for finishing the job.
_FINISHABLE = 28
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
    """The weights of a diagram's spiders, as `weights` returns them.

    Attributes
    ----------
    diagram : Diagram
        The partly simplified copy, whose spiders the other attributes name.
    tiers : list of dict of int to Fraction
        `tiers[0]` maps spiders to their positive weights in the first tier, and so on. A first-tier weight is about the
        T gates that cutting the spider removes.
    choice : int or None
        The spider to cut, or None where BSS takes over at once.

    Examples
    --------
    >>> weighed = zxcut.tiered.weights(zxcut.Circuit(1).add("t", 0).to_diagram())
    >>> weighed.tiers, weighed.choice
    ([], None)
    """

    diagram: Diagram
    tiers: list[dict[int, Fraction]]
    choice: int | None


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
        The highest tier in which that spider has weight, from 1; or 0 at a leaf.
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
    tiers: Tiers
    branches: list[Simplified]

    @property
    def terms_left(self) -> float:
        return sum(costs.power_of_two(BSS_ALPHA * branch.t_count) for branch in self.branches)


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
    cut, name = _cut_of(root), root.partial.name
    tiers = [{name(spider): weight for spider, weight in tier.items()} for tier in weigh(root.partial)[0]]
    return Weights(partial, tiers, None if cut is None else name(cut.spider))


def cut_tree(diagram: Diagram, depth: int = MAX_NESTING) -> CutTree:
    """Follow the procedure, and record the cuts that it makes.

    Parameters
    ----------
    diagram : Diagram
        It is left as it is, and may have open wires.
    depth : int, default 100
        The most cuts on a path from the root, and at most 100. The tree can double with each level.

    Returns
    -------
    CutTree
        The root.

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
    >>> tree = zxcut.tiered.cut_tree(diagram)
    >>> tree.t_count, [child.t_count for child in tree.children]
    (4, [0, 0])
    """
    return _subtree(root_of(partly_simplified(diagram)), min(depth, MAX_NESTING))


def terms(diagram: Diagram) -> Iterator[Diagram]:
    """Write a diagram as a sum of stabiliser diagrams, by the procedure's cuts and then BSS.

    Parameters
    ----------
    diagram : Diagram
        It is left as it is, and may have open wires.

    Yields
    ------
    Diagram
        One term at a time, zero terms included.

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
    >>> [term.t_count() for term in zxcut.tiered.terms(diagram)]
    [0, 0]
    """
    partial = partly_simplified(diagram)
    return (diagram_of(term, partial) for term in _terms([root_of(partial)]))


def root_of(partial: Diagram) -> Simplified:
    """Where the procedure starts, from a partly simplified diagram."""
    return Simplified.of(fast_copy(editor_of(partial)))


def weigh(partial: Editor) -> tuple[Tiers, list[list[int]]]:
    """The weights, computed afresh, and the best spiders of each tier from the highest down. Neither may be changed."""
    vertices = partial.vertex_set()
    interior = filter(partial.is_graph_like_at, pauli_spiders(partial, vertices))
    parity_spiders = tuple(tuple(partial.neighbours(parity_spider)) for parity_spider in interior)
    return _weighed(parity_spiders, frozenset(partial.members(partial.non_clifford_among(vertices))))


@functools.lru_cache(_WEIGHINGS_KEPT)
def _weighed(parity_spiders: Sequence[Collection[int]], t_spiders: frozenset[int]) -> tuple[Tiers, list[list[int]]]:
    tiers = tier_weights(parity_spiders, t_spiders)
    return tiers, best_by_tier(tiers, t_spiders)


def next_cut(partial: Editor, t_count: int) -> Cut | None:
    """Step 5, with two additions: ties go to the cut that leaves least, and a lower tier's cut that ends the job wins.

    A higher tier's cut only prepares a lower one, so it is wasted where that one already leaves no T gates.
    """
    tiers, groups = weigh(partial)
    if not groups:
        return None
    ties_tried = _TIES_TRIED if t_count <= _MAX_T_GATES_FOR_TIES else 1
    ties = groups[0][:ties_tried]
    in_lower_tiers = [spider for group in groups[1:] for spider in group[:ties_tried]] if t_count <= _FINISHABLE else []
    spiders = list(dict.fromkeys(ties + in_lower_tiers))
    pinned = Pinned(partial, spiders)
    cuts = [Cut(spider, tiers, _branches(partial, spider, pinned)) for spider in spiders]
    for cut in cuts:
        if not any(branch.t_count for branch in cut.branches):
            return cut
    return min(cuts[: len(ties)], key=lambda cut: cut.terms_left)


def cut_branches(partial: Editor, spider: int) -> list[Simplified]:
    """Step 6."""
    return _branches(partial, spider, Pinned(partial, [spider]))


def _branches(partial: Editor, spider: int, pinned: Pinned) -> list[Simplified]:
    return [
        Simplified(functools.partial(pinned.term, spider, bit), functools.partial(cut_and_tidy, partial, spider, bit))
        for bit in (0, 1)
    ]


def _cut_of(node: Simplified) -> Cut | None:
    return None if node.is_for_bss else next_cut(node.partial, node.t_count)


def _terms(pending: list[Simplified]) -> Iterator[Editor]:
    while pending:
        node = pending.pop()
        if cut := _cut_of(node):
            pending += reversed(cut.branches)
        else:
            yield from stabiliser_leaves(node.reduced, bss_step)


def _subtree(node: Simplified, depth: int) -> CutTree:
    t_count = node.t_count
    if (cut := _cut_of(node)) is None:
        return CutTree(t_count)
    own = {tier: weights[cut.spider] for tier, weights in enumerate(cut.tiers, 1) if cut.spider in weights}
    children = tuple(_subtree(branch, depth - 1) for branch in cut.branches) if depth > 0 else ()
    return CutTree(t_count, node.partial.name(cut.spider), max(own), max(own.values()), children)
