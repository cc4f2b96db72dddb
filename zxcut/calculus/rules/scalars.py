"""The scalar relations."""

from collections.abc import Iterable, Iterator

from zxcut.algebra.phase import is_pauli
from zxcut.algebra.scalar import one_plus, rotated
from zxcut.algebra.symbols import Expression
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.patterns import (
    crosses,
    first_neighbour,
    is_spider,
    is_symbolic_scalar,
    simple_legs,
)
from zxcut.calculus.rules.rule import Match, Rule

_SCALAR_RELATIONS = """
The scalar relations, which move the smallest closed diagrams into the scalar.

A spider with no legs is 1 + e^(ia). The match is (spider,).

Two one-legged spiders that cross are (1 + e^(ia) + e^(ib) - e^(i(a + b))) / sqrt(2), which is sqrt(2) e^(ikb) where
a = k pi. The match is the two spiders.

Neither applies where its value would depend on a symbol.
"""


def find_lone(diagram: Diagram, spider: int) -> Iterator[Match]:
    if (
        not diagram._neighbours(spider)
        and is_spider(diagram, spider)
        and not isinstance(diagram.phase(spider), Expression)
    ):
        yield (spider,)


def remove_lone(diagram: Diagram, spider: int) -> Iterable[int]:
    diagram.scalar *= one_plus(diagram.phase(spider))
    diagram._remove(spider)
    return ()


def find_pair(diagram: Diagram, u: int) -> Iterator[Match]:
    if diagram._neighbour_count(u) == 1 and diagram._neighbour_count(first_neighbour(diagram, u)) == 1:
        for v, hadamard in simple_legs(diagram, u, 1):
            if crosses(diagram, u, v, hadamard) and not is_symbolic_scalar(diagram, u, v):
                yield u, v


def remove_pair(diagram: Diagram, u: int, v: int) -> Iterable[int]:
    # Summing over a Pauli spider first keeps the scalar exact, whatever the other phase.
    a, b = sorted((diagram.phase(u), diagram.phase(v)), key=is_pauli, reverse=True)
    diagram.scalar *= one_plus(a) + rotated(one_plus(a + 1), b) if a and b else 2
    diagram._scale(-1)
    diagram._remove(u)
    diagram._remove(v)
    return ()


lone_spider = Rule("lone_spider", find_lone, remove_lone, _SCALAR_RELATIONS, _keeps_graph_like=True)
spider_pair = Rule("spider_pair", find_pair, remove_pair, _SCALAR_RELATIONS, _keeps_graph_like=True)
