"""Identity removal and Hadamard cancellation."""

from collections.abc import Iterable, Iterator

from zxcut.algebra.phase import ZERO_PHASE
from zxcut.calculus.diagram import Diagram
from zxcut.calculus.rules.patterns import simple_legs
from zxcut.calculus.rules.rule import Match, Rule

_IDENTITY_REMOVAL = """
Identity removal and Hadamard cancellation: a two-legged spider with no phase is a wire, and H H is the identity.

Hadamards are edges here, so two in a row are two Hadamard edges on such a spider. The match is (spider,).
The scalar is 1.
"""


def find_identity(diagram: Diagram, spider: int) -> Iterator[Match]:
    if simple_legs(diagram, spider, 2) and not diagram.phase(spider):
        yield (spider,)


def find_hadamards(diagram: Diagram, spider: int) -> Iterator[Match]:
    if any(find_identity(diagram, spider)) and all(hadamard for _, hadamard in diagram.legs(spider)):
        yield (spider,)


def remove_identity(diagram: Diagram, spider: int) -> Iterable[int]:
    (u, first), (v, second) = diagram.legs(spider)
    diagram._remove(spider)
    diagram.connect(u, v, first != second)
    return u, v


def insert_identity(diagram: Diagram, u: int, v: int, hadamard: bool, kind: str) -> int:
    """The rule backwards, on an edge of type `hadamard`. The new spider meets u by a Hadamard edge."""
    diagram.disconnect(u, v, hadamard)
    spider = diagram._add(kind, ZERO_PHASE, [(u, True), (v, not hadamard)])
    start, end = diagram._position(u), diagram._position(v)
    if start is not None and end is not None:
        diagram._place(spider, ((start[0] + end[0]) / 2, end[1]))
    return spider


identity_removal = Rule("identity_removal", find_identity, remove_identity, _IDENTITY_REMOVAL)
hadamard_cancellation = Rule("hadamard_cancellation", find_hadamards, remove_identity, _IDENTITY_REMOVAL)
