"""Steps 2 to 5 of the procedure: the weights of every tier, and the choice of a cut.

In graph-like form, the target end of some fused CNOTs is a *hub*: a Pauli spider that fixes the parity of its
neighbours. Any two of those would fuse if the other k were cut, so the k are their *blockers*. Nothing here needs to know
which two lie on a qubit's wire.
"""

from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction

Tiers = list[dict[int, Fraction]]

THRESHOLD = 2


def gamma(weight: Fraction) -> Fraction:
    """How likely a cut of this weight is to be worth making."""
    return min(weight / 2, Fraction(1))


def tier_weights(hubs: Sequence[Collection[int]], t_spiders: Collection[int]) -> Tiers:
    """The positive weights of tier 1, tier 2, and so on. `hubs` gives the neighbours of each hub.

    A hub counts in the first tier at which it holds a pair apart, and in no later one. Otherwise weight would flow
    back from a blocker to its own children, for ever.
    """
    tiers: Tiers = []
    worth: Mapping[int, Fraction] = dict.fromkeys(t_spiders, Fraction(1))
    partners: set[int] = set(t_spiders)
    waiting = [neighbours for neighbours in hubs if len(neighbours) > 2]
    while True:
        shares: dict[int, dict[int, Fraction]] = {}
        waiting = [neighbours for neighbours in waiting if not _share_out(neighbours, worth, partners, shares)]
        if not shares:
            return tiers
        partners = partners if tiers else set()
        tiers.append({blocker: sum(own.values(), Fraction(0)) for blocker, own in shares.items()})
        worth = {spider: gamma(weight) for spider, weight in tiers[-1].items()}
        partners.update(worth)


def _share_out(
    neighbours: Collection[int],
    worth: Mapping[int, Fraction],
    partners: set[int],
    shares: dict[int, dict[int, Fraction]],
) -> bool:
    """Give each blocker of one hub its share of the children's worth. Returns whether there was any."""
    paired = [spider for spider in neighbours if spider in partners]
    if len(paired) < 2 or not any(spider in worth for spider in paired):
        return False
    for blocker in neighbours:
        others = len(paired) - (blocker in partners)
        for child in paired if others >= 2 else ():
            if child != blocker and child in worth:
                # Only one pair can fuse, so where more could, they divide its worth.
                share = worth[child] * Fraction(2, others * (len(neighbours) - 2))
                own = shares.setdefault(blocker, {})
                own[child] = min(own.get(child, share), share)  # a blocker counts each child once
    return True


def choose_cut(tiers: Tiers, t_spiders: Collection[int]) -> int | None:
    """The heaviest spider of the highest tier that has one at the threshold, with 1 added for a T spider."""
    top_tier = {spider: number for number, weights in enumerate(tiers) for spider in weights}
    scores = {spider: max(weights.get(spider, 0) for weights in tiers) + (spider in t_spiders) for spider in top_tier}
    worthwhile = [spider for spider, score in scores.items() if score >= THRESHOLD]
    return max(worthwhile, key=lambda spider: (top_tier[spider], scores[spider], -spider), default=None)
