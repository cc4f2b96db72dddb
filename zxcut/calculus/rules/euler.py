"""Euler decomposition."""

from collections.abc import Iterable, Iterator

from zxcut.algebra.phase import PI_OVER_2
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.patterns import OPPOSITE
from zxcut.calculus.rules.rule import Match, Rule
from zxcut.calculus.validation import X, Z

_EULER_DECOMPOSITION = """
Euler decomposition: a Hadamard edge is three pi/2 spiders of alternating colour.

The match is (u, v, colour), for an edge from u to v and the colour of the outer two. The scalar is e^(-i pi/4).
"""


def find_hadamard_edge(diagram: Diagram, u: int) -> Iterator[Match]:
    for v, hadamard in dict.fromkeys(diagram.legs(u)):
        if hadamard:
            yield from ((u, v, colour) for colour in (Z, X))


def decompose_hadamard(diagram: Diagram, u: int, v: int, colour: str) -> Iterable[int]:
    diagram.disconnect(u, v, hadamard=True)
    first = diagram._add(colour, PI_OVER_2, [(u, False)])
    middle = diagram._add(OPPOSITE[colour], PI_OVER_2, [(first, False)])
    last = diagram._add(colour, PI_OVER_2, [(middle, False), (v, False)])
    diagram._scale(0, -1)
    return u, v, first, middle, last


euler_decomposition = Rule("euler_decomposition", find_hadamard_edge, decompose_hadamard, _EULER_DECOMPOSITION)
