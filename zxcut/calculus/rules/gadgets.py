"""Gadget fusion."""

from collections.abc import Iterable, Iterator

from zxcut.algebra.symbols import as_bit
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.patterns import first_neighbour, is_pauli_spider
from zxcut.calculus.rules.rule import Match, Rule

_GADGET_FUSION = """
Gadget fusion: two phase gadgets on the same n spiders are one, with the sum of their phases.

A gadget is a leaf of phase a on a hub of phase j pi. With p the parity of its targets, it is
sqrt(2)^(1 - n) e^(ia (p xor j)). The match is (kept leaf, absorbed leaf). The scalar is sqrt(2)^(1 - n). If the hubs
differ in phase, the absorbed phase b is subtracted, and the scalar gains e^(ib).
"""


def _is_gadget(diagram: Diagram, leaf: int, hub: int) -> bool:
    return is_pauli_spider(diagram, hub) and diagram._is_graph_like_at(hub) and diagram._is_graph_like_at(leaf)


def find_equal_gadgets(diagram: Diagram, kept: int) -> Iterator[Match]:
    if diagram._neighbour_count(kept) != 1:
        return
    hub = first_neighbour(diagram, kept)
    targets = diagram._neighbours(hub) - {kept}
    if not targets:
        return
    # Any other hub on these targets is a neighbour of the first, and has one neighbour more: its leaf.
    for other in diagram._with_neighbour_count(diagram._neighbours(next(iter(targets))), len(targets) + 1):
        if other != hub and diagram._neighbours(other) >= targets:
            (absorbed,) = diagram._neighbours(other) - targets
            is_leaf = diagram._neighbour_count(absorbed) == 1
            are_gadgets = is_leaf and _is_gadget(diagram, kept, hub) and _is_gadget(diagram, absorbed, other)
            if are_gadgets and as_bit(diagram.phase(hub) + diagram.phase(other)) is not None:
                yield kept, absorbed


def fuse_gadgets(diagram: Diagram, kept: int, absorbed: int) -> Iterable[int]:
    hub, other = first_neighbour(diagram, kept), first_neighbour(diagram, absorbed)
    phase = diagram.phase(absorbed)
    if hubs_differ := as_bit(diagram.phase(hub) + diagram.phase(other)):
        diagram._rotate(hubs_differ * phase)
        phase *= 1 - 2 * hubs_differ
    diagram.add_phase(kept, phase)
    diagram._remove(absorbed)
    diagram._scale(1 - diagram._neighbour_count(other))
    diagram._remove(other)
    return [hub, *diagram._neighbours(hub)]


gadget_fusion = Rule("gadget_fusion", find_equal_gadgets, fuse_gadgets, _GADGET_FUSION, _keeps_graph_like=True)
