"""The optimised cutting procedure of Sutcliffe and Kissinger (arXiv:2403.10964, section 3.4)."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from zxcut.calculus.decomposition import bss_step, leaves
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.cutting import keep_term
from zxcut.calculus.rules.patterns import boundaries_of, is_pauli_spider
from zxcut.calculus.simplification import reduce_fully
from zxcut.limits import MAX_NESTING
from zxcut.phase import is_clifford
from zxcut.tiered.partial import prepared, tidy_after_cut
from zxcut.tiered.weighting import choose_cut, tier_weights

# Step 7: with this many T gates or fewer, the procedure hands over to BSS.
FEW_T_GATES = 2


@dataclass(frozen=True)
class Weights:
    """`tiers[0]` maps spiders of the partly simplified `diagram` to their first-tier weights, and so on.

    `choice` is the spider to cut, or None if no weight reaches the threshold.
    """

    diagram: Diagram
    tiers: list[dict[int, Fraction]]
    choice: int | None


@dataclass(frozen=True)
class CutTree:
    """A node of the tree of cuts. `t_count` is taken after full reduction.

    `spider` is None at a leaf, where BSS takes over. `children` is also empty where the tree was cut off at a depth.
    """

    t_count: int
    spider: int | None = None
    tier: int = 0
    weight: Fraction = Fraction(0)
    children: tuple["CutTree", ...] = ()


def weights(diagram: Diagram) -> Weights:
    """Steps 1 to 5: simplify a copy in part, weigh its spiders, and choose the first cut."""
    return weigh(prepared(diagram))


def cut_tree(diagram: Diagram, depth: int = MAX_NESTING) -> CutTree:
    """The cuts that the procedure makes, down to `depth`. The tree can double with each level."""
    return _subtree(prepared(diagram), min(depth, MAX_NESTING))


def terms(diagram: Diagram) -> Iterator[Diagram]:
    """Yield, one at a time, the procedure's stabiliser diagrams, which sum to this one. It may have open wires."""
    return _terms([prepared(diagram)])


def weigh(partial: Diagram) -> Weights:
    t_spiders = {spider for spider in partial.spiders() if not is_clifford(partial.phase(spider))}
    hubs = [
        row
        for hub, row in partial._adjacency.items()
        if is_pauli_spider(partial, hub) and not boundaries_of(partial, hub)
    ]
    tiers = tier_weights(hubs, t_spiders)
    return Weights(partial, tiers, choose_cut(tiers, t_spiders))


def assess(partial: Diagram) -> tuple[Diagram, Weights | None]:
    """A fully reduced copy, and the weights if there is a cut to make. Weights are computed afresh after each cut."""
    reduced = partial.copy()
    reduce_fully(reduced)
    if reduced.t_count() <= FEW_T_GATES:
        return reduced, None
    found = weigh(partial)
    return reduced, None if found.choice is None else found


def cut_branches(found: Weights) -> list[Diagram]:
    assert found.choice is not None
    branches = [found.diagram.copy(), found.diagram.copy()]
    for bit, branch in enumerate(branches):
        keep_term(branch, found.choice, bit)
        tidy_after_cut(branch)
    return branches


def _terms(pending: list[Diagram]) -> Iterator[Diagram]:
    while pending:
        reduced, found = assess(pending.pop())
        if found is None:
            yield from leaves(reduced, bss_step)
        else:
            pending += reversed(cut_branches(found))


def _subtree(partial: Diagram, depth: int) -> CutTree:
    reduced, found = assess(partial)
    if found is None or found.choice is None:
        return CutTree(reduced.t_count())
    own = {tier: weights[found.choice] for tier, weights in enumerate(found.tiers, 1) if found.choice in weights}
    children = tuple(_subtree(branch, depth - 1) for branch in cut_branches(found)) if depth > 0 else ()
    return CutTree(reduced.t_count(), found.choice, max(own), max(own.values()), children)
