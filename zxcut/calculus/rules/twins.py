"""Supplementarity."""

from collections.abc import Iterable, Iterator

from zxcut.algebra.phase import PI
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.patterns import first_neighbour
from zxcut.calculus.rules.rule import Match, Rule

_SUPPLEMENTARITY = """
Supplementarity: remove two spiders with the same n neighbours, by Hadamard edges, whose phases are supplementary.

With A and B the exponentials of their phases, p the parity of the neighbours, and c = 1 if the two are joined, they sum
to (1 + (-1)^c AB) + (-1)^p (A + B). The rule applies where one bracket is zero. The other, over sqrt(2)^(2n + c), is
the scalar, and if it is the second then the neighbours gain pi. The match is the two spiders.
"""


def _differ_by_pi(diagram: Diagram, u: int, v: int) -> bool:
    return (diagram.phase(u) - diagram.phase(v)) % 2 == PI


def _are_supplementary(diagram: Diagram, u: int, v: int) -> bool:
    joined = v in diagram._neighbours(u)
    total = diagram.phase(u) + diagram.phase(v) + joined
    return not isinstance(total, float) and (total % 2 == PI or _differ_by_pi(diagram, u, v))


def find_supplementary_pair(diagram: Diagram, u: int) -> Iterator[Match]:
    neighbours = diagram._neighbours(u)
    if not neighbours or isinstance(diagram.phase(u), float):
        return
    first = first_neighbour(diagram, u)
    candidates = first, *diagram._neighbours(first)  # a twin is this neighbour, or a neighbour of it
    for v in diagram._with_neighbour_count(candidates, len(neighbours)):
        are_twins = v != u and neighbours ^ diagram._neighbours(v) <= {u, v}
        if (
            are_twins
            and _are_supplementary(diagram, u, v)
            and diagram._is_graph_like_at(u)
            and diagram._is_graph_like_at(v)
        ):
            yield u, v


def remove_supplementary_pair(diagram: Diagram, u: int, v: int) -> Iterable[int]:
    a, b, joined = diagram.phase(u), diagram.phase(v), v in diagram._neighbours(u)
    neighbours = diagram._neighbours(u) - {v}
    if _differ_by_pi(diagram, u, v):
        diagram._multiply_by_one_plus(a + b + joined)
    else:
        diagram._multiply_by_one_plus(b - a)
        diagram._rotate(a)
        diagram._add_eighths(neighbours, 4)
    diagram._scale(-2 * len(neighbours) - joined)
    diagram._remove(u)
    diagram._remove(v)
    return neighbours


supplementarity = Rule(
    "supplementarity", find_supplementary_pair, remove_supplementary_pair, _SUPPLEMENTARITY, _keeps_graph_like=True
)
