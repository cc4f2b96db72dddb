"""Bialgebra."""

from collections.abc import Iterable, Iterator

from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.patterns import OPPOSITE, has_loop, is_pauli_spider
from zxcut.calculus.rules.rule import Match, Rule

_BIALGEBRA = """
Bialgebra: a Z and an X spider, joined by one plain edge, become a complete bipartite graph with the colours swapped.

The phases are j pi and k pi, and the other legs number m and n. Each of those legs gets a copy of the far spider.
The match is the two spiders. The scalar is (-1)^(jk) sqrt(2)^((m - 1)(n - 1)).
"""


def find_bialgebra(diagram: Diagram, u: int) -> Iterator[Match]:
    if is_pauli_spider(diagram, u) and not has_loop(diagram, u):
        for v, hadamard in diagram.legs(u):
            unlike = diagram.kind(v) == OPPOSITE[diagram.kind(u)]
            alone = len(diagram._edge_types(u, v)) == 1
            if unlike and alone and not hadamard and is_pauli_spider(diagram, v) and not has_loop(diagram, v):
                yield u, v


def expand_bialgebra(diagram: Diagram, u: int, v: int) -> Iterable[int]:
    diagram.disconnect(u, v)
    first = [diagram._add(diagram.kind(v), diagram.phase(v), [leg]) for leg in diagram.legs(u)]
    to_first = [(spider, False) for spider in first]
    second = [diagram._add(diagram.kind(u), diagram.phase(u), [leg, *to_first]) for leg in diagram.legs(v)]
    diagram._scale((len(first) - 1) * (len(second) - 1))
    diagram._rotate(diagram.phase(u) * diagram.phase(v))
    diagram._remove(u)
    diagram._remove(v)
    return first + second


bialgebra = Rule("bialgebra", find_bialgebra, expand_bialgebra, _BIALGEBRA)
